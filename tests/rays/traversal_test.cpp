// What a ray hits, by a query and by a pipeline alike.
#include <cmath>
#include <cstdio>

#include "tests/rays/tracing.hpp"

namespace test::rays {
namespace {

using Double3 = std::array<double, 3>;

Double3 minus(const Double3& a, const Double3& b) {
    return {a[0] - b[0], a[1] - b[1], a[2] - b[2]};
}

/// a . (b x c)
double volume(const Double3& a, const Double3& b, const Double3& c) {
    return a[0] * (b[1] * c[2] - b[2] * c[1]) + a[1] * (b[2] * c[0] - b[0] * c[2]) + a[2] * (b[0] * c[1] - b[1] * c[0]);
}

Double3 placed(const VkTransformMatrixKHR& transform, const float* point) {
    Double3 result{};
    for (int axis = 0; axis < 3; ++axis) {
        const float* row = transform.matrix[axis];
        result[axis] = double{row[0]} * point[0] + double{row[1]} * point[1] + double{row[2]} * point[2] + row[3];
    }
    return result;
}

struct WorldTriangle {
    Double3 corner;
    Double3 first;
    Double3 second;
    uint32_t instance;
    uint32_t index;
    bool isMirrored;
};

struct Nearest {
    const WorldTriangle* triangle = nullptr;
    double t = 0;
    double u = 0;
    double v = 0;
    bool isFrontFacing = false;
};

/// By Cramer's rule, on every triangle.
Nearest nearestHit(const std::vector<WorldTriangle>& triangles, const Ray& ray) {
    const Double3 origin = placed(client::identityTransform, ray.origin.data());
    const Double3 direction = placed(client::identityTransform, ray.direction.data());
    Nearest nearest{.t = ray.tMax};
    for (const WorldTriangle& each : triangles) {
        const Double3 offset = minus(origin, each.corner);
        const double whole = volume(direction, each.first, each.second);
        const double u = volume(direction, offset, each.second) / whole;
        if (u < 0 || u > 1)
            continue;
        const double v = volume(direction, each.first, offset) / whole;
        const double t = -volume(offset, each.first, each.second) / whole;
        if (v >= 0 && u + v <= 1 && t > ray.tMin && t < nearest.t)
            nearest = {&each, t, u, v, (whole < 0) != each.isMirrored};
    }
    return nearest;
}

/// Rays in all directions, and then a fan from one point, of which each sixteen are neighbours.
std::vector<Ray> scatteredAndBundledRays(Dice& dice) {
    std::vector<Ray> rays;
    while (rays.size() < 128)
        rays.push_back({dice.within(2), dice.within(3), dice.between(0, 0.1F), dice.between(0.5F, 3)});
    while (rays.size() < 256) {
        const Float3 aim = dice.within(1);
        for (int index = 0; index < 16; ++index)
            rays.push_back({{0.1F, 0.2F, 6}, {aim[0] + dice.between(0, 0.2F), aim[1] + dice.between(0, 0.2F), -6}});
    }
    return rays;
}

/// A sheet of quads from -1 to 1, each cut into two triangles, on which `lift` moves each vertex.
BuildInput sheet(uint32_t side, VkGeometryFlagsKHR flags, const std::function<Float3(float, float)>& lift) {
    std::vector<float> vertices;
    std::vector<uint32_t> indices;
    const auto coordinate = [&](uint32_t line) { return 2 * static_cast<float>(line) / static_cast<float>(side) - 1; };
    for (uint32_t y = 0; y <= side; ++y) {
        for (uint32_t x = 0; x <= side; ++x) {
            std::ranges::copy(lift(coordinate(x), coordinate(y)), std::back_inserter(vertices));
            const uint32_t at = y * (side + 1) + x;
            if (x < side && y < side)
                indices.insert(indices.end(), {at, at + 1, at + side + 1, at + 1, at + side + 2, at + side + 1});
        }
    }
    BuildInput input(device());
    input.addTriangles(vertices, indices, flags);
    return input;
}

const auto eitherMethod = [] { return Catch::Generators::values({Method::Query, Method::Pipeline}); };

} // namespace

TEST_CASE("A ray finds the nearest triangle among transformed instances",
          "[VK_KHR_acceleration_structure][accelerationStructure][VK_KHR_ray_query][rayQuery]"
          "[VK_KHR_ray_tracing_pipeline][rayTracingPipeline]") {
    constexpr uint32_t perGeometry = 100;
    Dice dice;
    const std::vector<float> vertices = dice.triangles(2 * perGeometry, 0.25F);
    const auto middle = vertices.begin() + ptrdiff_t{9} * perGeometry;
    const VkGeometryFlagsKHR secondFlags = GENERATE(0U, VK_GEOMETRY_OPAQUE_BIT_KHR + 0U);
    const Structure bottom = BuildInput(device())
                                 .addTriangles({vertices.begin(), middle})
                                 .addTriangles({middle, vertices.end()}, {}, secondFlags)
                                 .build();
    std::vector<Instance> instances;
    std::vector<WorldTriangle> world;
    for (uint32_t index = 0; index < 10; ++index) {
        const float turn = dice.between(0, 6);
        const float height = index % 3 == 0 ? -0.5F : 0.8F;
        const Float3 at = dice.within(1);
        const VkTransformMatrixKHR transform{{{std::cos(turn), std::sin(turn), 0.2F, at[0]},
                                              {-std::sin(turn), std::cos(turn), 0, at[1]},
                                              {0, 0, height, at[2]}}};
        instances.push_back(bottom.instance(transform));
        instances.back().instanceCustomIndex = 0xabc000 + index;
        for (uint32_t triangle = 0; triangle < 2 * perGeometry; ++triangle) {
            const float* corners = &vertices[size_t{9} * triangle];
            const Double3 corner = placed(transform, corners);
            world.push_back({corner, minus(placed(transform, corners + 3), corner),
                             minus(placed(transform, corners + 6), corner), index, triangle, height < 0});
        }
    }
    const Structure top = topLevelOf(instances);
    const std::vector<Ray> rays = scatteredAndBundledRays(dice);
    const std::vector<Outcome> results[] = {trace(top, rays, Method::Query), trace(top, rays, Method::Pipeline)};
    size_t hits = 0;
    for (size_t index = 0; index < rays.size(); ++index) {
        const Nearest expected = nearestHit(world, rays[index]);
        hits += expected.triangle != nullptr ? 1 : 0;
        for (const std::vector<Outcome>& outcomes : results) {
            const Outcome& found = outcomes[index];
            CAPTURE(index, &outcomes - results);
            REQUIRE(found.type == (expected.triangle != nullptr ? Outcome::Triangle : Outcome::Miss));
            if (expected.triangle == nullptr)
                continue;
            CHECK(std::array{found.instance, found.customIndex, found.geometry, found.primitive} ==
                  std::array{expected.triangle->instance, 0xabc000 + expected.triangle->instance,
                             expected.triangle->index / perGeometry, expected.triangle->index % perGeometry});
            CHECK((found.isFrontFacing != 0) == expected.isFrontFacing);
            double error =
                std::abs(found.t - expected.t) + std::abs(found.u - expected.u) + std::abs(found.v - expected.v);
            for (int axis = 0; axis < 3; ++axis) {
                const double point = rays[index].origin[axis] + expected.t * rays[index].direction[axis];
                error += std::abs(found.worldPoint[axis] - point) +
                         std::abs(found.pointAgain[axis] - found.objectPoint[axis]);
            }
            CHECK(error < 1e-3);
        }
    }
    CHECK(hits > rays.size() / 2);
}

TEST_CASE("Hits have the same bits in every tier, and whether a ray has neighbours or not") {
    if (!inChild()) {
        const std::string interpreted = rerunInChild({"EXTREMA_TIER=interpret"}).standardError;
        CHECK_THAT(interpreted, Catch::Contains("hash "));
        CHECK(rerunInChild({}).standardError == interpreted);
        return;
    }
    Dice dice;
    const Structure bottom = BuildInput(device()).addTriangles(dice.triangles(500, 0.2F)).build();
    const Structure top =
        topLevelOf({bottom.instance({{{0.6F, 0.7F, 0, 0.1F}, {-0.7F, 0.6F, 0.1F, 0}, {0, 0, 0.9F, 0}}})});
    std::vector<Ray> rays = scatteredAndBundledRays(dice);
    // The same rays again, with each bundle dealt out over sixteen subgroups.
    const auto transposed = [](size_t index) { return index % 16 * 16 + index / 16; };
    for (size_t index = 0; index < 256; ++index)
        rays.push_back(Ray(rays[transposed(index)]));
    const std::vector<Outcome> outcomes = trace(top, rays);
    size_t differences = 0;
    for (size_t index = 0; index < 256; ++index)
        differences += std::memcmp(&outcomes[256 + index], &outcomes[transposed(index)], sizeof(Outcome)) != 0 ? 1 : 0;
    CHECK(differences == 0);
    const std::string_view bytes(reinterpret_cast<const char*>(outcomes.data()), outcomes.size() * sizeof(Outcome));
    std::fprintf(stderr, "hash %zx\n", std::hash<std::string_view>()(bytes));
}

TEST_CASE("A ray through a shared edge or vertex hits exactly one triangle") {
    const bool isBent = GENERATE(false, true);
    const bool isOpaque = GENERATE(false, true);
    const auto lift = [&](float x, float y) {
        return isBent ? Float3{x * 1.1F + 0.03F * y, y * 0.7F, 0.1F * std::sin(3 * x + y) + 0.3F} : Float3{x, y, 0};
    };
    constexpr int side = 16;
    const Structure bottom = sheet(side, isOpaque ? VK_GEOMETRY_OPAQUE_BIT_KHR : 0, lift).build();
    std::vector<Ray> rays;
    for (int y = 1 - side; y < side; ++y) {
        for (int x = 1 - side; x < side; ++x) {
            // A vertex, or the middle of the edge between two.
            const auto vertex = [&](int down, int right) {
                return lift(static_cast<float>(x + right) / side, static_cast<float>(y + down) / side);
            };
            const Float3 a = vertex(y & 1, -(x & 1));
            const Float3 b = vertex(-(y & 1), x & 1);
            const Float3 aim{(a[0] + b[0]) / 2, (a[1] + b[1]) / 2, (a[2] + b[2]) / 2};
            const Float3 eye = isBent ? Float3{0.3F, -0.2F, 7} : Float3{aim[0], aim[1], 4};
            rays.push_back({eye, {aim[0] - eye[0], aim[1] - eye[1], aim[2] - eye[2]}});
        }
    }
    const std::vector<Outcome> outcomes = trace(topLevelOf({bottom.instance()}), rays, Method::Query, false);
    const auto isOneHit = [&](const Outcome& each) {
        return isOpaque ? each.type == Outcome::Triangle : each.candidates == 1;
    };
    CHECK(std::ranges::count_if(outcomes, isOneHit) == std::ssize(rays));
}

TEST_CASE("Of hits at the same distance, the lowest instance, geometry and primitive wins") {
    std::vector<float> pile = triangleAt(5, 5);
    for (int copy = 0; copy < 40; ++copy) {
        // Each reaches further out than the last, so that the tree tells them apart.
        const auto reach = static_cast<float>(copy * 7 % 40);
        pile.insert(pile.end(), {-reach, 0, 0, 2, 0, 0, 0, 2, 0});
    }
    const Structure bottom =
        BuildInput(device()).addTriangles(triangleAt(9, 9)).addTriangles(pile).addTriangles(pile).build();
    std::vector<Instance> instances(12, bottom.instance());
    instances[0].transform = moved(0, 20, 0);
    const size_t rayCount = GENERATE(1, 16);
    const Outcome found =
        trace(topLevelOf(instances), std::vector(rayCount, downAt(0.25F, 0.25F)), GENERATE_REF(eitherMethod()))[0];
    CHECK(std::array{found.instance, found.geometry, found.primitive} == std::array{1U, 1U, 1U});
    CHECK(found.t == 10);
}

TEST_CASE("Flags and masks cull as the specification says", "[rayTraversalPrimitiveCulling]") {
    const VkGeometryFlagsKHR once = VK_GEOMETRY_NO_DUPLICATE_ANY_HIT_INVOCATION_BIT_KHR;
    const Structure bottoms[] = {
        BuildInput(device()).addTriangles(triangleAt(0, 0), {}, once).build(),
        BuildInput(device()).addTriangles(triangleAt(0, 0)).build(),
        BuildInput(device()).addBoxes({{0, 0, -1, 1, 1, 1}}, once).build(),
        BuildInput(device()).addBoxes({{0, 0, -1, 1, 1, 1}}, VK_GEOMETRY_OPAQUE_BIT_KHR).build()};
    std::vector<Instance> instances;
    std::vector<Ray> rays;
    std::vector<std::pair<uint32_t, uint32_t>> expected; // The type, and the number of candidates.
    for (uint32_t variant = 0; variant < 4 * 12; ++variant) {
        const uint32_t own = variant / 4;
        const bool isBox = variant % 4 >= 2;
        instances.push_back(bottoms[variant % 4].instance(moved(2.0F * static_cast<float>(variant), 0, 0)));
        instances.back().flags = own;
        instances.back().mask = 0x12;
        for (const uint32_t flags : {0U, Opaque + 0U, NoOpaque + 0U, CullOpaque + 0U, CullNoOpaque + 0U, CullBack + 0U,
                                     CullFront + 0U, SkipTriangles + 0U, SkipBoxes + 0U}) {
            for (const float z : {10.0F, -10.0F}) {
                bool isOpaque = variant % 2 == 1;
                isOpaque = (isOpaque || (own & VK_GEOMETRY_INSTANCE_FORCE_OPAQUE_BIT_KHR) != 0) &&
                           (own & VK_GEOMETRY_INSTANCE_FORCE_NO_OPAQUE_BIT_KHR) == 0;
                isOpaque = flags == Opaque || (isOpaque && flags != NoOpaque);
                const bool isFront = (z > 0) != ((own & VK_GEOMETRY_INSTANCE_TRIANGLE_FLIP_FACING_BIT_KHR) != 0);
                const bool hasFaces = !isBox && (own & VK_GEOMETRY_INSTANCE_TRIANGLE_FACING_CULL_DISABLE_BIT_KHR) == 0;
                const bool isCulled = flags == (isOpaque ? CullOpaque : CullNoOpaque) ||
                                      flags == (isBox ? SkipBoxes : SkipTriangles) ||
                                      (hasFaces && flags == (isFront ? CullFront : CullBack));
                rays.push_back({{2.0F * static_cast<float>(variant) + 0.25F, 0.25F, z}, {0, 0, -z}, 0, 5, flags, 0x10});
                expected.emplace_back(isCulled ? 0 : isBox ? 2 : 1, isCulled || isOpaque ? 0 : 1);
            }
        }
        rays.push_back(rays[rays.size() - 18]);
        rays.back().mask = 0xffed;
        expected.emplace_back(0, 0);
    }
    const Structure top = topLevelOf(instances);
    std::vector<std::pair<uint32_t, uint32_t>> found;
    for (const Outcome& outcome : trace(top, rays, GENERATE_REF(eitherMethod())))
        found.emplace_back(outcome.type, outcome.candidates);
    CHECK(found == expected);
}

TEST_CASE("A triangle is hit strictly within the ray, and a box at its ends too") {
    const Structure triangle = BuildInput(device()).addTriangles(triangleAt(0, 0)).build();
    const Structure box = BuildInput(device()).addBoxes({{2, 0, 0, 3, 1, 0}}).build();
    std::vector<Ray> rays;
    for (const float x : {0.25F, 2.25F})
        for (const auto& [tMin, tMax] : {std::pair(9.0F, 11.0F), {10, 11}, {9, 10}, {0, 9.9F}, {10.1F, 11}})
            rays.push_back({{x, 0.25F, 10}, {0, 0, -1}, tMin, tMax});
    const auto outcomes = trace(topLevelOf({triangle.instance(), box.instance()}), rays, GENERATE_REF(eitherMethod()));
    CHECK(each(outcomes, &Outcome::instance) == std::vector{0, -1, -1, -1, -1, 1, 1, 1, -1, -1});
}

TEST_CASE("Each candidate is offered once, and the first hit can end a ray") {
    std::vector<float> layers;
    for (int layer = 0; layer < 50; ++layer)
        std::ranges::copy(triangleAt(0, 0, static_cast<float>(layer * 7 % 50) / 8), std::back_inserter(layers));
    const Structure bottom =
        BuildInput(device()).addTriangles(layers, {}, VK_GEOMETRY_NO_DUPLICATE_ANY_HIT_INVOCATION_BIT_KHR).build();
    const Structure top = topLevelOf({bottom.instance(), bottom.instance(moved(0, 0, -20))});
    const Method method = GENERATE_REF(eitherMethod());
    CHECK(trace(top, {downAt(0.25F, 0.25F)}, method, false)[0].candidates == 100);
    const std::vector<Outcome> accepted = trace(top, {downAt(0.25F, 0.25F), downAt(0.25F, 0.25F, FirstHit)}, method);
    CHECK(accepted[0].t == 10 - 49.0F / 8);
    CHECK(accepted[1].type == Outcome::Triangle);
    CHECK(accepted[1].candidates == 1);
}

TEST_CASE("A ray that is not finite, and a null descriptor, give a miss") {
    const Structure bottom = BuildInput(device()).addTriangles(triangleAt(0, 0)).build();
    std::vector<Ray> rays(6, downAt(0.25F, 0.25F));
    rays[1].origin[0] = NAN;
    rays[2].direction[2] = -INFINITY;
    rays[3].direction[2] = 0;
    rays[4].tMax = NAN;
    rays[5].tMax = INFINITY;
    const Method method = GENERATE_REF(eitherMethod());
    CHECK(each(trace(topLevelOf({bottom.instance()}), rays, method), &Outcome::primitive) ==
          std::vector{0, -1, -1, -1, -1, 0});
    CHECK(trace(VK_NULL_HANDLE, rays, method)[0].type == Outcome::Miss);
}

} // namespace test::rays
