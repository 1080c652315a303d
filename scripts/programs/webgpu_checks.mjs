// A textured, multisampled draw and a compute pass in WebGPU, read back and checked.

const size = 128;

function expect(actual, expected) {
  if (`${actual}` !== `${expected}`) throw new Error(`got ${actual}, expected ${expected}`);
}

const code = `
  @group(0) @binding(0) var image: texture_2d<f32>;
  @group(0) @binding(1) var nearest: sampler;
  @group(0) @binding(2) var<storage, read_write> sums: array<u32>;
  struct Corner { @builtin(position) position: vec4f, @location(0) uv: vec2f }
  @vertex fn place(@builtin(vertex_index) index: u32) -> Corner {
    let position = array(vec2f(0, 0.9), vec2f(-0.9, -0.9), vec2f(0.9, -0.9))[index];
    return Corner(vec4f(position, 0.5, 1), position * vec2f(0.5, -0.5) + 0.5);
  }
  @fragment fn shade(corner: Corner) -> @location(0) vec4f { return textureSample(image, nearest, corner.uv); }
  var<workgroup> total: atomic<u32>;
  @compute @workgroup_size(64)
  fn sum(@builtin(global_invocation_id) id: vec3u, @builtin(workgroup_id) group: vec3u) {
    atomicAdd(&total, id.x);
    workgroupBarrier();
    if (id.x % 64 == 0) { sums[group.x] = atomicLoad(&total); }
  }`;

async function submitAndRead(device, encoder, bytes, copy) {
  const buffer = device.createBuffer({ size: bytes, usage: GPUBufferUsage.COPY_DST | GPUBufferUsage.MAP_READ });
  copy(buffer);
  device.queue.submit([encoder.finish()]);
  await buffer.mapAsync(GPUMapMode.READ);
  return buffer.getMappedRange().slice(0);
}

async function draw(device, module) {
  const format = 'rgba8unorm';
  const { TEXTURE_BINDING, COPY_DST, COPY_SRC, RENDER_ATTACHMENT } = GPUTextureUsage;
  const texture = device.createTexture({ size: [2, 2], format, usage: TEXTURE_BINDING | COPY_DST });
  const texels = [0xff0000ff, 0xff00ff00, 0xffff0000, 0xff00ffff];
  device.queue.writeTexture({ texture }, new Uint32Array(texels), { bytesPerRow: 8 }, [2, 2]);
  const samples = device.createTexture({ size: [size, size], format, sampleCount: 4, usage: RENDER_ATTACHMENT });
  const target = device.createTexture({ size: [size, size], format, usage: RENDER_ATTACHMENT | COPY_SRC });
  const pipeline = device.createRenderPipeline(
    { layout: 'auto', vertex: { module }, fragment: { module, targets: [{ format }] }, multisample: { count: 4 } });
  const encoder = device.createCommandEncoder();
  const pass = encoder.beginRenderPass({ colorAttachments: [{
    view: samples.createView(), resolveTarget: target.createView(),
    clearValue: [0.2, 0.2, 0.2, 1], loadOp: 'clear', storeOp: 'discard' }] });
  pass.setPipeline(pipeline);
  pass.setBindGroup(0, device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries: [
    { binding: 0, resource: texture.createView() }, { binding: 1, resource: device.createSampler() }] }));
  pass.draw(3);
  pass.end();
  const pixels = new Uint32Array(await submitAndRead(device, encoder, 4 * size * size, (buffer) =>
    encoder.copyTextureToBuffer({ texture: target }, { buffer, bytesPerRow: 4 * size }, [size, size])));
  const probes = [[58, 50], [70, 50], [58, 100], [70, 100], [2, 2]].map(([x, y]) => pixels[y * size + x]);
  expect(probes, [...texels, 0xff333333]);
  return new Uint8Array(pixels.buffer);
}

async function compute(device, module) {
  const groups = 100;
  const sums = device.createBuffer({ size: 4 * groups, usage: GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_SRC });
  const pipeline = device.createComputePipeline({ layout: 'auto', compute: { module } });
  const encoder = device.createCommandEncoder();
  const pass = encoder.beginComputePass();
  pass.setPipeline(pipeline);
  pass.setBindGroup(0, device.createBindGroup(
    { layout: pipeline.getBindGroupLayout(0), entries: [{ binding: 2, resource: { buffer: sums } }] }));
  pass.dispatchWorkgroups(groups);
  pass.end();
  const result = new Uint32Array(await submitAndRead(device, encoder, sums.size, (buffer) =>
    encoder.copyBufferToBuffer(sums, 0, buffer, 0, sums.size)));
  expect([...result], Array.from({ length: groups }, (_, group) => 64 * 64 * group + 63 * 32));
}

// Gives a line that names the adapter, and the 128x128 RGBA pixels of the draw. Throws if a result is wrong.
export async function check(gpu) {
  const adapter = await gpu?.requestAdapter();
  if (!adapter) throw new Error('there is no adapter');
  const device = await adapter.requestDevice();
  device.pushErrorScope('validation');
  const module = device.createShaderModule({ code });
  const pixels = await draw(device, module);
  await compute(device, module);
  expect((await device.popErrorScope())?.message, undefined);
  device.destroy();
  return { verdict: `checked on ${adapter.info.description} (${adapter.info.device})`, pixels };
}
