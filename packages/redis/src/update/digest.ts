// XXH3-64 with the default secret, as Redis's DIGEST and IFDEQ compute it, for long input only. The packages for
// it are native addons or start asynchronously.

/** Below this, sending the bytes costs no more than hashing them. XXH3 itself changes method at 241. */
export const SHORTEST_DIGESTED = 1024;

const SECRET_HEX =
  "b8fe6c3923a44bbe7c01812cf721ad1cded46de9839097db7240a4a4b7b3671fcb79e64eccc0e578825ad07dccff7221" +
  "b8084674f743248ee03590e6813a264c3c2852bb91c300cb88d0658b1b532ea371644897a20df94e3819ef46a9deacd8" +
  "a8fa763fe39c343ff9dcbbc7c70b4f1d8a51e04bcdb45931c89f7ec9d9787364eac5ac8334d3ebc3c581a0fffa1363eb" +
  "170ddd51b7f0da49d316552629d4689e2b16be587d47a1fc8ff8b8d17ad031ce45cb3a8f95160428afd7fbcabb4b407e";
const PRIME32_1 = 0x9e3779b1;
const PRIME64_1 = 0x9e3779b185ebca87n;
const AVALANCHE = 0x165667919e3779f9n;
/** The low and the high half of each lane's first value. */
const START = [
  0xc2b2ae3d, 0, 0x85ebca87, 0x9e3779b1, 0x27d4eb4f, 0xc2b2ae3d, 0x9e3779f9, 0x165667b1, 0xc2b2ae63,
  0x85ebca77, 0x85ebca77, 0, 0x165667c5, 0x27d4eb2f, 0x9e3779b1, 0,
];

const STRIPE = 64;
const BLOCK = 16 * STRIPE;
const SCRAMBLE_SECRET = 128;
const LAST_STRIPE_SECRET = 121;
const MERGE_SECRET = 11;

function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

const secret = /* @__PURE__ */ viewOf(/* @__PURE__ */ Buffer.from(SECRET_HEX, "hex"));

function secretWords(from: number, length: number): Int32Array {
  return Int32Array.from({ length: length / 4 }, (_, word) => secret.getInt32(from + 4 * word, true));
}

const blockKeys = /* @__PURE__ */ secretWords(0, SECRET_HEX.length / 2);
const lastStripeKeys = /* @__PURE__ */ secretWords(LAST_STRIPE_SECRET, STRIPE);
/** Eight 64-bit accumulators. */
const lanes = /* @__PURE__ */ viewOf(/* @__PURE__ */ new Uint8Array(STRIPE));

/**
 * Sets a lane to `high * 2^32 + sum`. The sum has too many bits for a double, so it comes twice: its low 32 bits
 * exactly, and all of it roughly. Together they give the carry exactly.
 */
function setLane(lane: number, high: number, low: number, roughSum: number): void {
  lanes.setInt32(lane, low, true);
  lanes.setInt32(lane + 4, high + Math.floor((roughSum - (low >>> 0)) / 2 ** 32 + 0.5), true);
}

/** Lanes go in pairs, since each adds the product of its own input's halves, and its neighbour's input. */
function accumulate(input: DataView, from: number, stripes: number, keys: Int32Array): void {
  for (let lane = 0; lane < STRIPE; lane += 16) {
    let lowA = lanes.getInt32(lane, true);
    let highA = lanes.getInt32(lane + 4, true);
    let lowB = lanes.getInt32(lane + 8, true);
    let highB = lanes.getInt32(lane + 12, true);
    let roughA = lowA >>> 0;
    let roughB = lowB >>> 0;
    for (let left = stripes, at = from + lane, key = lane >> 2; left > 0; left--, at += STRIPE, key += 2) {
      const a0 = input.getInt32(at, true);
      const a1 = input.getInt32(at + 4, true);
      const b0 = input.getInt32(at + 8, true);
      const b1 = input.getInt32(at + 12, true);
      const keyedA0 = a0 ^ keys[key];
      const keyedA1 = a1 ^ keys[key + 1];
      const keyedB0 = b0 ^ keys[key + 2];
      const keyedB1 = b1 ^ keys[key + 3];
      lowA = (lowA + Math.imul(keyedA0, keyedA1) + b0) | 0;
      lowB = (lowB + Math.imul(keyedB0, keyedB1) + a0) | 0;
      highA = (highA + b1) | 0;
      highB = (highB + a1) | 0;
      roughA += (keyedA0 >>> 0) * (keyedA1 >>> 0) + (b0 >>> 0);
      roughB += (keyedB0 >>> 0) * (keyedB1 >>> 0) + (a0 >>> 0);
    }
    setLane(lane, highA, lowA, roughA);
    setLane(lane + 8, highB, lowB, roughB);
  }
}

function scramble(): void {
  for (let lane = 0; lane < STRIPE; lane += 8) {
    const top = lanes.getInt32(lane + 4, true);
    const low = lanes.getInt32(lane, true) ^ (top >>> 15) ^ secret.getInt32(SCRAMBLE_SECRET + lane, true);
    const high = top ^ secret.getInt32(SCRAMBLE_SECRET + lane + 4, true);
    setLane(lane, Math.imul(high, PRIME32_1), Math.imul(low, PRIME32_1), (low >>> 0) * PRIME32_1);
  }
}

function keyedLane(lane: number): bigint {
  return lanes.getBigUint64(lane, true) ^ secret.getBigUint64(MERGE_SECRET + lane, true);
}

function merge(length: number): bigint {
  let hash = BigInt(length) * PRIME64_1;
  for (let lane = 0; lane < STRIPE; lane += 16) {
    const product = keyedLane(lane) * keyedLane(lane + 8);
    hash += product ^ (product >> 64n);
  }
  hash = BigInt.asUintN(64, hash);
  hash = BigInt.asUintN(64, (hash ^ (hash >> 37n)) * AVALANCHE);
  return hash ^ (hash >> 32n);
}

/** Sixteen hex digits. The input must have {@link SHORTEST_DIGESTED} bytes or more. */
export function digestOf(bytes: Uint8Array): string {
  const input = viewOf(bytes);
  for (let half = 0; half < START.length; half++) lanes.setUint32(4 * half, START[half], true);
  let at = 0;
  for (; at + BLOCK < bytes.length; at += BLOCK) {
    accumulate(input, at, BLOCK / STRIPE, blockKeys);
    scramble();
  }
  accumulate(input, at, Math.floor((bytes.length - 1 - at) / STRIPE), blockKeys);
  accumulate(input, bytes.length - STRIPE, 1, lastStripeKeys);
  return merge(bytes.length).toString(16).padStart(16, "0");
}
