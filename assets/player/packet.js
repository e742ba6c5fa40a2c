// Reads what kbbbc_core/player/packets.py writes.

const ARRAY_TYPES = {
  float64: Float64Array,
  float32: Float32Array,
  int32: Int32Array,
  int16: Int16Array,
  uint16: Uint16Array,
  uint8: Uint8Array,
};

export function unpack(bytes) {
  const headerLength = new DataView(bytes.buffer, bytes.byteOffset, 4).getUint32(0, true);
  const header = new TextDecoder().decode(bytes.subarray(4, 4 + headerLength));
  const body = bytes.byteOffset + 4 + headerLength;
  const withArrays = (value) => {
    if (typeof value !== "object" || value === null) return value;
    const Type = ARRAY_TYPES[value.$];
    // Copy the bytes: that aligns them, and a cached frame then does not keep the whole reply in memory.
    if (Type) return new Type(bytes.buffer.slice(body + value.at, body + value.at + value.size * Type.BYTES_PER_ELEMENT));
    for (const key of Object.keys(value)) value[key] = withArrays(value[key]);
    return value;
  };
  return withArrays(JSON.parse(header));
}

export function unzip(bytes) {
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip")));
}

export function fromBase64(text) {
  if (Uint8Array.fromBase64) return Uint8Array.fromBase64(text);
  const binary = atob(text);
  return new Uint8Array(binary.length).map((_, index) => binary.charCodeAt(index));
}
