// Valid as both AssemblyScript and TypeScript, so that the kernels and their callers share one definition.

/** The soft value of a perfectly light module. A perfectly dark module has its negative. */
export const SOFT_ONE = 32;
