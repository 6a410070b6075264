declare module '*.css';

interface Window {
  /** Present inside Electron only. */
  aldis?: import('../contract/messages.ts').Bridge;
  /** Present in Chromium only. */
  MediaStreamTrackProcessor?: new (init: {
    track: MediaStreamTrack;
    maxBufferSize?: number;
  }) => { readable: ReadableStream<VideoFrame> };
}
