// AssemblyScript: the functions and addresses that codec.ts uses.
export {
  BIT_MODULES,
  BLANK,
  CODEWORDS,
  computeParity,
  MODULES,
  PRODUCTS,
  placeCodewords,
  prepareTemplate,
  REGISTER,
  readBlock,
  remodulate,
  SOFT,
} from './blocks.as';
export { CANDIDATES, prepareRemainders, SPARE_CHECKS, solveUnreliableBits } from './ordered-statistics.as';
