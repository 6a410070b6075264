// AssemblyScript: the functions and addresses that codec.ts uses.
export {
  BIT_MODULES,
  BLANK,
  CODEWORDS,
  divide,
  idealise,
  MODULES,
  PRODUCTS,
  placeCodewords,
  prepareTemplate,
  REGISTER,
  readBlock,
  SOFT,
} from './blocks.as';
export { CANDIDATES, prepareRemainders, SPARE_CHECKS, solveDoubtfulBits } from './doubtful-bits.as';
