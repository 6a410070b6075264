/** Leaves a test to `npm run test:long`. */
export const LONG = { tags: ['long'] };
