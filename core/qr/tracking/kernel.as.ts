// AssemblyScript: the functions and addresses that sampler.ts uses.
export { correlate, equalize, exportSoft, guess, importSoft, sureness } from './filters.as';
export { EXCHANGE } from './planes.as';
export { measureDrift, normalize, sample, scoreMark, setImageSize } from './sampling.as';
