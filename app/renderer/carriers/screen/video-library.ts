// Loaded only when a video is saved. Naming its parts here lets the bundler drop the rest.
export { CanvasSource, getFirstEncodableVideoCodec, Mp4OutputFormat, Output, StreamTarget } from 'mediabunny';
