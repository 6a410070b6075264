import { AldisError } from '../../../core/errors.ts';
import type { Handlers, Scope } from './handlers.ts';

export function videoHandlers({ player }: Scope): Handlers<'video'> {
  return {
    'video.offer': () => {
      player.isOffered = true;
    },
    'video.read': ({ key, offset }) => player.read(key, offset),
    'video.frame': ({ key, reading, share }) => player.addFrame(key, reading, share),
    'video.end': ({ key, failure }) =>
      player.end(key, failure ? new AldisError('malformed', failure) : undefined),
  };
}
