// Loaded only for a ZIP. Naming its part here lets the bundler drop the rest.
export { unzipSync } from 'fflate';
