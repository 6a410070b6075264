import type { ReactNode } from 'react';
import { type Aim, classifyAim } from '../../../../../core/face/aim.ts';
import type { FacingCamera } from './use-facing-camera.tsx';

const VERDICTS = {
  unseen: 'has found no code',
  'cut off': 'sees only a part',
  far: 'is far away',
  good: 'is well aimed',
};
/**
 * The fraction of the picture that each kind of code should span. The sender's codes set the data rate, and a
 * reply needs little.
 */
const WANTED_SPAN = { codes: 0.7, reply: 0.2 };

interface AimProps {
  aim: Aim | null;
  at: keyof typeof WANTED_SPAN;
  /** Set when the view is of this computer's own camera, whose live picture is then shown. */
  camera?: FacingCamera;
}

/** A camera's picture, with the other screen's codes outlined in it. */
export function AimView({ aim, at, camera }: AimProps): ReactNode {
  const verdict = classifyAim(aim, WANTED_SPAN[at]);
  return (
    <figure className={`aim ${verdict === 'good' ? 'good' : ''}`}>
      <div>
        {camera && <video ref={camera.video} autoPlay muted playsInline aria-label="Camera picture" />}
        <svg viewBox="0 0 1 1" preserveAspectRatio="none" aria-hidden="true">
          {aim && <polygon points={aim.map(({ x, y }) => `${x},${y}`).join(' ')} />}
        </svg>
      </div>
      <figcaption>
        {camera ? 'This' : 'The other'} camera {camera?.failure ? 'is not working' : VERDICTS[verdict]}
      </figcaption>
    </figure>
  );
}
