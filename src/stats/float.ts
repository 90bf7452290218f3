const float = new Float64Array(1);
const words = new Int32Array(float.buffer);
/** Which of a float's two 32-bit words comes from its upper half on this processor. */
const HIGH = new Uint8Array(new Uint16Array([1]).buffer)[0];
const LOW = 1 - HIGH;

/**
 * The sign bit, 11 exponent bits and top 20 mantissa bits of a float. For positive numbers this is
 * a piecewise linear logarithm, so a shift turns it into a bucket index.
 */
export const highWord = (value: number): number => {
  float[0] = value;
  return words[HIGH];
};

/** The `highWord` of the float just below a positive number. */
export const highWordBelow = (value: number): number => {
  float[0] = value;
  return (words[HIGH] - +(words[LOW] === 0)) | 0;
};
