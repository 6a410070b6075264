// Loaded on demand, and left out of the one-file page by its build.
export { BrowserQRCodeReader } from '@zxing/browser';
