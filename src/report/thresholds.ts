/**
 * Every threshold of the findings, with its reason. Each is a part of a whole, a count, a size, or a time that a
 * person notices. None is a rate, which would hold for one machine alone.
 */

/** The part of a call's or the run's time from which a place matters. Mending less would hardly show. */
export const LARGE = 0.1;
/** A span with less of the run is not what its users wait for, unless they notice it. */
export const SMALL = 0.03;
/** Too large a part to be noise, though it is not the chief one. */
export const SOME = 0.25;
/** The chief part. */
export const MOST = 0.5;
/** So large a part that the rest may be passed over. */
export const NEARLY_ALL = 0.7;
/** Figures that differ by this factor differ for a reason. */
export const UNLIKE = 2;
/** A figure that is this many times the usual one is out of the ordinary. */
export const FAR = 3;
/** An open call that is this many times as old as the usual one is not merely slow. */
export const STUCK = 20;

/** Nothing that cost less in all is worth an edit, and a shorter stall may be the machine's doing. */
export const LEAST_MS = 100;
/** What a caller notices of one call. An answer that takes longer is more than a round trip. */
export const NOTICEABLE_MS = 25;
/** A client that gives up sooner had other reasons. */
export const ABANDONED_MS = 250;
/** What a person notices of a command that has finished and does not end. */
export const LINGER_MS = 500;
/** What a person notices of a start, or of an answer that does not come. */
export const LONG_MS = 1000;
/** A thread that is gone so soon was mostly loading. */
export const BRIEF_MS = 1500;

/** Anything can happen once or twice. */
export const FEW = 3;
/** Nobody writes this many waits out, so they come from a loop. */
export const MANY = 8;
/** More connections than a usual pool has. */
export const POOL = 12;
/** More than a script's batches, or than a call starts side by side on purpose. */
export const VERY_MANY = 32;
/** More queries than a script starts side by side on purpose. */
export const FLOOD = 200;

/** A wait that moves this much is a batch already. */
export const BATCH_BYTES = 10_000;
/** An answer of this size is slow for its size alone. */
export const BULKY_BYTES = 200_000;
/** A variable that keeps less is not worth naming. */
export const HELD_BYTES = 1e6;
/** More than compiled code and warm caches add to a heap. */
export const GROWTH_BYTES = 16e6;
/** More than loading adds, and than V8 lets dead Buffers pile up. */
export const PEAK_BYTES = 64e6;
/** More than the compiler, the profiler and the allocator keep for themselves. */
export const NATIVE_BYTES = 128e6;
