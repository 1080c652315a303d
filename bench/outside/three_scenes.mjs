// Each scene takes a renderer, and gives a function that draws one frame. Every frame is the same.
import * as THREE from "three";
import {EffectComposer} from "addons/postprocessing/EffectComposer.js";
import {OutputPass} from "addons/postprocessing/OutputPass.js";
import {RenderPass} from "addons/postprocessing/RenderPass.js";
import {SSAOPass} from "addons/postprocessing/SSAOPass.js";
import {UnrealBloomPass} from "addons/postprocessing/UnrealBloomPass.js";

// The ambient occlusion draws its kernel from Math.random too.
let state = 1;
Math.random = () => (state = state * 48271 % 2147483647) / 2147483647;
const between = (low, high) => low + (high - low) * Math.random();

function cameraFor(width, height) {
    const camera = new THREE.PerspectiveCamera(50, width / height, 1, 60);
    camera.position.set(0, 8, 15);
    camera.lookAt(0, 1, 0);
    return camera;
}

function checkers() {
    const side = 512;
    const texels = new Uint8Array(4 * side * side).map((_, at) => {
        const [x, y] = [(at >> 2) % side, (at >> 2) / side];
        return at % 4 == 3 ? 255 : ((x ^ y) & 64 ? 210 : 120) + 30 * Math.sin(0.1 * x + at % 4) * Math.cos(0.07 * y);
    });
    return Object.assign(new THREE.DataTexture(texels, side, side), {
        colorSpace: THREE.SRGBColorSpace, wrapS: THREE.RepeatWrapping, wrapT: THREE.RepeatWrapping,
        magFilter: THREE.LinearFilter, minFilter: THREE.LinearMipmapLinearFilter, generateMipmaps: true,
        needsUpdate: true,
    });
}

// 40 objects of the standard material over a floor, with about 100,000 triangles.
function litObjects() {
    const scene = new THREE.Scene();
    scene.background = new THREE.Color(0x304060);
    const map = checkers();
    const floor = new THREE.Mesh(new THREE.PlaneGeometry(50, 50).rotateX(-Math.PI / 2),
                                 new THREE.MeshStandardMaterial({map, roughness: 0.8}));
    floor.receiveShadow = true;
    scene.add(floor);
    const shapes = [new THREE.TorusKnotGeometry(0.7, 0.25, 128, 16), new THREE.SphereGeometry(1, 32, 20)];
    for (let index = 0; index < 40; ++index) {
        const color = new THREE.Color().setHSL(Math.random(), 0.7, 0.6);
        const material = new THREE.MeshStandardMaterial({map, color, roughness: between(0.3, 0.8), metalness: 0.2});
        const object = new THREE.Mesh(shapes[index % 2], material);
        object.position.set(between(-10, 10), between(1, 3.5), between(-8, 6));
        object.rotation.set(between(0, 6), between(0, 6), 0);
        object.castShadow = object.receiveShadow = true;
        scene.add(object);
    }
    const sun = new THREE.DirectionalLight(0xfff0e0, 2.5);
    sun.position.set(8, 16, 6);
    sun.castShadow = true;
    sun.shadow.mapSize.set(2048, 2048);
    sun.shadow.normalBias = 0.05;
    Object.assign(sun.shadow.camera, {left: -16, right: 16, top: 16, bottom: -16, far: 50});
    const lamp = new THREE.PointLight(0x80a0ff, 80);
    lamp.position.set(-6, 6, 6);
    return scene.add(sun, lamp, new THREE.HemisphereLight(0x8090c0, 0x302010, 0.8));
}

export function shadows(renderer, width, height) {
    renderer.shadowMap.enabled = true;
    renderer.shadowMap.type = THREE.PCFSoftShadowMap;
    const [scene, camera] = [litObjects(), cameraFor(width, height)];
    return () => renderer.render(scene, camera);
}

// 100,000 blended points and 30,000 short lines.
export function points(renderer, width, height) {
    const geometryOf = positions => new THREE.BufferGeometry()
        .setAttribute("position", new THREE.Float32BufferAttribute(positions, 3))
        .setAttribute("color", new THREE.Float32BufferAttribute(positions.map(() => between(0.1, 1)), 3));
    const place = () => [between(-11, 11), between(-3, 6), between(-8, 6)];
    const cloud = geometryOf(Array.from({length: 100000}, place).flat());
    const lines = geometryOf(Array.from({length: 30000}, place).flatMap(
        start => [...start, ...start.map(each => each + between(-0.5, 0.5))]));
    const scene = new THREE.Scene().add(
        new THREE.Points(cloud, new THREE.PointsMaterial({size: 0.15, vertexColors: true, transparent: true,
                                                          opacity: 0.3, depthWrite: false})),
        new THREE.LineSegments(lines, new THREE.LineBasicMaterial({vertexColors: true})));
    const camera = cameraFor(width, height);
    return () => renderer.render(scene, camera);
}

// Ambient occlusion, bloom and tone mapping, in half-float targets.
export function post(renderer, width, height) {
    renderer.toneMapping = THREE.ACESFilmicToneMapping;
    const [scene, camera] = [litObjects(), cameraFor(width, height)];
    const occlusion = Object.assign(new SSAOPass(scene, camera, width, height, 16), {kernelRadius: 0.7});
    const composer = new EffectComposer(renderer);
    for (const pass of [new RenderPass(scene, camera), occlusion,
                        new UnrealBloomPass(new THREE.Vector2(width, height), 0.5, 0.4, 0.7), new OutputPass()])
        composer.addPass(pass);
    return () => composer.render();
}
