// Imported only when a ZIP is read. Re-exporting one function lets the bundler drop the rest of fflate.
export { unzipSync } from 'fflate';
