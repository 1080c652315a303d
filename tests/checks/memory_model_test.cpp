// Every way to pass a message is silent, and is a race without its release or its acquire.
#include "tests/checks/lab.hpp"

namespace test {
namespace {

struct Payload {
    const char* storage;
    const char* write;
    const char* read;
};

struct Pairing {
    const char* scope;
    uint32_t distance; ///< From the invocation that writes to the one that reads.
};

/// The sender is the first invocation, which has run by the time that another starts.
std::string passing(const Payload& payload, const Pairing& pairing, const std::string& send,
                    const std::string& receive) {
    return std::string(R"(#pragma use_vulkan_memory_model
        layout(binding = 0) devicecoherent buffer Box { uint flag; uint relay; uint message; };
        layout(binding = 1, r32ui) devicecoherent uniform uimage2D board;
        shared uint note;
        #define SCOPE )") +
           pairing.scope + "\n#define STORAGE " + payload.storage + R"( | gl_StorageSemanticsBuffer
        void main() {
            if (G == 0) {)" +
           payload.write + send + "}\nif (G == " + std::to_string(pairing.distance) + ") {" + receive +
           "if (isSent) { result[1] = 1; result[0] = " + payload.read + "; }}}";
}

Words findingsOfPassing(bool isFixed, const std::string& source) {
    Lab lab(isFixed);
    lab.dispatch(source, {client::storageBuffer(lab.data), client::storageImage(lab.picture.view())}, 3);
    Words findings = lab.run();
    CHECK(lab.result.data<uint32_t>()[1] == 1);
    return findings;
}

} // namespace

TEST_CASE("A message is ordered by a release and an acquire of any form") {
    const Payload payload = GENERATE(
        Payload{"gl_StorageSemanticsBuffer", "message = 7;", "message"},
        Payload{"gl_StorageSemanticsImage", "imageStore(board, ivec2(1), uvec4(7));", "imageLoad(board, ivec2(1)).x"},
        Payload{"gl_StorageSemanticsShared", "note = 7;", "note"});
    const Pairing pairing =
        GENERATE(Pairing{"gl_ScopeSubgroup", 1}, Pairing{"gl_ScopeWorkgroup", 63}, Pairing{"gl_ScopeDevice", 130});
    if (pairing.distance >= 64 && payload.read == std::string("note"))
        return;
    const std::pair<const char*, const char*> forms[] = {
        {"FIX(memoryBarrier(SCOPE, STORAGE, gl_SemanticsRelease);) atomicStore(flag, 1U, SCOPE, 0, 0);",
         "bool isSent = atomicLoad(flag, SCOPE, STORAGE, gl_SemanticsAcquire) == 1;"},
        {"atomicAdd(flag, 1U, SCOPE, STORAGE, gl_SemanticsRelease);",
         "bool isSent = atomicOr(flag, 0U, SCOPE, 0, 0) == 1; FIX(memoryBarrier(SCOPE, STORAGE, "
         "gl_SemanticsAcquire);)"},
        {"memoryBarrier(SCOPE, STORAGE, gl_SemanticsRelease); atomicExchange(flag, 1U, SCOPE, 0, 0);",
         "bool isSent = atomicLoad(flag, SCOPE, 0, 0) == 1; FIX(memoryBarrier(SCOPE, STORAGE, gl_SemanticsAcquire);)"}};
    for (const auto& [send, receive] : forms) {
        const std::string source = passing(payload, pairing, send, receive);
        CAPTURE(source);
        CHECK(findingsOfPassing(true, source) == Words{});
        CHECK(findingsOfPassing(false, source).size() == 1);
    }
}

TEST_CASE("A message is passed on by a third workgroup, and through barriers at both ends") {
    const std::string source = R"(#pragma use_vulkan_memory_model
        layout(binding = 0) devicecoherent buffer Box { uint flag; uint relay; uint messages[]; };
        shared bool isSent;
        #define BOTH gl_StorageSemanticsBuffer | gl_StorageSemanticsShared
        #define MEET controlBarrier(gl_ScopeWorkgroup, gl_ScopeWorkgroup, BOTH, gl_SemanticsAcquireRelease);
        void main() {
            if (gl_WorkGroupID.x == 0) {
                messages[I] = I;
                MEET
                if (I == 40)
                    atomicStore(flag, 1U, gl_ScopeDevice, BOTH, gl_SemanticsRelease);
            } else if (G == 70 && atomicLoad(flag, gl_ScopeDevice, BOTH, gl_SemanticsAcquire) == 1) {
                atomicStore(relay, 1U, gl_ScopeDevice, PICK(0, BOTH), PICK(0, gl_SemanticsRelease));
            } else if (gl_WorkGroupID.x == 2) {
                if (I == 9)
                    isSent = atomicLoad(relay, gl_ScopeDevice, BOTH, gl_SemanticsAcquire) == 1;
                MEET
                if (isSent)
                    result[I] = messages[I];
            }
        })";
    CHECK(findingsOfPassing(true, source) == Words{});
    CHECK(findingsOfPassing(false, source).size() == 1);
}

} // namespace test
