"""llama.cpp's Vulkan back end against its CPU back end, on a tiny model with random weights."""

import math
import random
import string
import struct
from array import array
from pathlib import Path

from .trial import Failure, Trial, find

WIDTH, HIDDEN, LAYERS, HEADS, KEY_HEADS, CONTEXT = 256, 512, 2, 4, 2, 64
TOKENS = ["<unk>", "<s>", "</s>", *(f"<0x{byte:02X}>" for byte in range(256))]
# For log-probabilities, whose own spread is 1. With quantized weights the CPU back end rounds activations to 8 bits.
TOLERANCES = {"F16": 0.1, "Q8_0": 0.2, "Q4_K_M": 0.2}

# GGUF's codes for the types of its values.
UINT32, INT32, FLOAT32, STRING, ARRAY = 4, 5, 6, 8, 9


def gguf_text(text: str) -> bytes:
    return struct.pack("<Q", len(text)) + text.encode()


def gguf_array(kind: int, items: list[bytes]) -> bytes:
    return struct.pack("<IIQ", ARRAY, kind, len(items)) + b"".join(items)


def metadata() -> dict[str, bytes]:
    sizes = {"context_length": CONTEXT, "embedding_length": WIDTH, "feed_forward_length": HIDDEN,
             "block_count": LAYERS, "attention.head_count": HEADS, "attention.head_count_kv": KEY_HEADS}
    unknown, control, byte = (struct.pack("<i", kind) for kind in (2, 3, 6))
    return {**dict.fromkeys(["general.architecture", "tokenizer.ggml.model"],
                            struct.pack("<I", STRING) + gguf_text("llama")),
            **{f"llama.{name}": struct.pack("<II", UINT32, size) for name, size in sizes.items()},
            "llama.attention.layer_norm_rms_epsilon": struct.pack("<If", FLOAT32, 1e-5),
            "tokenizer.ggml.tokens": gguf_array(STRING, [gguf_text(token) for token in TOKENS]),
            "tokenizer.ggml.token_type": gguf_array(INT32, [unknown, control, control, *[byte] * 256])}


def tensor_shapes() -> dict[str, list[int]]:
    """The length of a row comes first."""
    keys = WIDTH // HEADS * KEY_HEADS
    block = {"attn_norm": [WIDTH], "attn_q": [WIDTH, WIDTH], "attn_k": [WIDTH, keys], "attn_v": [WIDTH, keys],
             "attn_output": [WIDTH, WIDTH], "ffn_norm": [WIDTH], "ffn_gate": [WIDTH, HIDDEN],
             "ffn_up": [WIDTH, HIDDEN], "ffn_down": [HIDDEN, WIDTH]}
    return {"token_embd": [WIDTH, len(TOKENS)], "output_norm": [WIDTH], "output": [WIDTH, len(TOKENS)],
            **{f"blk.{layer}.{name}": shape for layer in range(LAYERS) for name, shape in block.items()}}


def write_model(path: Path, chance: random.Random) -> None:
    values, shapes = metadata(), tensor_shapes()
    header = struct.pack("<4sIQQ", b"GGUF", 3, len(shapes), len(values))
    header += b"".join(gguf_text(key) + value for key, value in values.items())
    weights = array("f")
    for name, shape in shapes.items():
        header += gguf_text(f"{name}.weight") + struct.pack(f"<I{len(shape)}QIQ", len(shape), *shape, 0,
                                                            weights.itemsize * len(weights))
        # Scaled so that each layer keeps its input's size, and the predictions depend on all of them.
        mean, spread = (1, 0.1) if len(shape) == 1 else (0, shape[0] ** -0.5)
        weights.extend(chance.gauss(mean, spread) for _ in range(math.prod(shape)))
    path.write_bytes(header + bytes(-len(header) % 32) + weights.tobytes())


def predictions(path: Path) -> list[list[float]]:
    """The log-probability of each token at each place, from a file of --save-all-logits."""
    data = path.read_bytes()
    context, tokens, chunks = struct.unpack_from("<III", data, len(b"_logits_"))
    rows = struct.iter_unpack(f"<ff{tokens + tokens % 2}H", data[20 + 4 * context * chunks:])
    return [[scale * code + least for code in codes[:tokens]] for scale, least, *codes in rows]


def greatest_difference(expected: list[list[float]], actual: list[list[float]]) -> float:
    differences = [abs(a - b) for rows in zip(expected, actual) for a, b in zip(*rows)]
    comparable = expected and len(expected) == len(actual) and not any(map(math.isnan, differences))
    return max(differences) if comparable else math.inf


def llama(trial: Trial) -> str:
    perplexity, quantize = (trial.from_conda(f"llama-{tool}", "llama.cpp") for tool in ("perplexity", "quantize"))
    original, model, text, logits = (f"{trial.stem}.{suffix}" for suffix in ("f32.gguf", "gguf", "txt", "logits"))
    chance = random.Random(1)
    write_model(Path(original), chance)
    Path(text).write_text("".join(chance.choices(string.ascii_letters, k=2 * CONTEXT)))
    command = [perplexity, "--model", model, "--file", text, "--ctx-size", str(CONTEXT), "--batch-size", str(CONTEXT),
               "--threads", "1", "--save-all-logits", logits]
    worst = dict.fromkeys(TOLERANCES, 0.0)
    for quantization, tolerance in TOLERANCES.items():
        trial.run([quantize, original, model, quantization])
        trial.run([*command, "--device", "none"])
        expected = predictions(Path(logits))
        # A prompt multiplies matrices, and a single token multiplies a matrix by a vector.
        for tokens in (CONTEXT, 1):
            Path(logits).unlink()
            # llama.cpp takes a device of type CPU only if it is named.
            output = trial.run([*command, "--device", "Vulkan0", "--gpu-layers", "99", "--verbose", "--ubatch-size",
                                str(tokens)], GGML_VK_VISIBLE_DEVICES="0")
            trial.on_device(find(r"using device Vulkan0 (.*)", output))
            find(r"offloaded (\d+)/\1 layers", output)
            difference = greatest_difference(expected, predictions(Path(logits)))
            if difference > tolerance:
                raise Failure(f"{quantization} in batches of {tokens} differs from the CPU by {difference:.3f}")
            worst[quantization] = max(worst[quantization], difference)
    return "log-probabilities within " + ", ".join(f"{value:.3f} ({name})" for name, value in worst.items())
