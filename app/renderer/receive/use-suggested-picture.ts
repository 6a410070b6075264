import { useEffect, useRef, useState } from 'react';
import type { Reading } from '../../../core/qr/image.ts';
import { parseScreenCode } from '../../../core/screen/label.ts';
import { speedOf } from '../../../core/screen/speeds.ts';
import type { PictureChoice } from './camera.ts';

const FAST_PICTURE = { height: 1080, fps: 60 };
/** After this long without a code, the sender may have gone to a speed that needs the large picture. */
const FORGET_MS = 4000;

/** A camera that gives its largest picture slowly is asked for a fast one while the sender's speed needs that. */
export function useSuggestedPicture(
  track: MediaStreamTrack | null,
): [PictureChoice | undefined, (reading: Reading) => void] {
  const [suggestion, setSuggestion] = useState<PictureChoice>();
  const sawCodeAt = useRef(0);
  useEffect(() => {
    if (!suggestion) return;
    const timer = setInterval(
      () => performance.now() - sawCodeAt.current > FORGET_MS && setSuggestion(undefined),
      FORGET_MS / 4,
    );
    return () => clearInterval(timer);
  }, [suggestion]);

  function observe({ codes }: Reading): void {
    const label = codes.length > 0 ? parseScreenCode(codes[0].bytes)?.label : undefined;
    if (!label) return;
    sawCodeAt.current = performance.now();
    if (suggestion || !track || label.isTrial || speedOf(label.speed).fps < FAST_PICTURE.fps) return;
    const { height = 0, frameRate = 0 } = track.getSettings();
    const fastest = track.getCapabilities?.().frameRate?.max ?? 0;
    if (height >= FAST_PICTURE.height && fastest > 1.5 * frameRate) setSuggestion(FAST_PICTURE);
  }
  return [suggestion, observe];
}
