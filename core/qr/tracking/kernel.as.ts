// AssemblyScript: what sampler.ts may call and address.
export { correlate, equalize, exportSoft, guess, importSoft, sureness } from './filters.as';
export { EXCHANGE } from './planes.as';
export { measureDrift, normalize, sample, scoreMark, setImageSize } from './sampling.as';
