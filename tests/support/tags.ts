/** Leaves a test to `npm run test:long`. */
export const LONG = { tags: ['long'] };

/** Further variations of what other tests cover, for which CI's half hour has no room. */
export const EXHAUSTIVE = { tags: ['long', 'exhaustive'] };
