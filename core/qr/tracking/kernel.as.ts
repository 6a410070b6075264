// AssemblyScript: the functions and addresses that sampler.ts uses.
export { bimodality, correlate, equalize, exportSoft, importSoft, storeDecisions } from './filters.as';
export { EXCHANGE } from './planes.as';
export { measureDrift, normalize, sample, scorePattern, setImageSize } from './sampling.as';
