import { type RefObject, useEffect, useEffectEvent, useRef, useState } from 'react';
import type { Aim } from '../../../core/face/aim.ts';
import type { Course } from '../../../core/face/navigator.ts';
import { Pilot, type Sending } from '../../../core/face/pilot.ts';
import type { Reply } from '../../../core/face/reply.ts';
import type { Reading } from '../../../core/qr/image.ts';
import type { ScreenSize } from '../../../core/screen/layout.ts';
import { usePlayer } from '../carriers/screen/use-player.ts';

/** It must notice silence even when the camera gives nothing. */
const TICK_MS = 200;

export interface Flight {
  speed: number;
  ownAim: Aim | null;
  reply: Reply | null;
  answer: Reply | null;
  isLiningUp: boolean;
}

const now = (): number => performance.now() / 1000;

/** Plays the prepared parcel on a canvas, as the replies steer it. Returns what takes the camera's readings. */
export function usePilot(
  sending: Sending,
  canvas: RefObject<HTMLCanvasElement | null>,
  size: ScreenSize | null,
  onFailure: (error: unknown) => void,
): [observe: (reading: Reading) => void, flight: Flight | null, hasShown: boolean] {
  const current = useRef<{ pilot: Pilot; observe(reading: Reading | null): void } | null>(null);
  const [flight, setFlight] = useState<Flight | null>(null);
  const [hasShown, setShown] = useState(false);
  function onShown(): void {
    setShown(true);
    current.current?.pilot.shown(now());
  }
  const player = usePlayer(canvas, { onShown, onFailure });
  const fail = useEffectEvent(onFailure);

  useEffect(() => {
    if (!player || !size) return;
    let pilot: Pilot;
    try {
      pilot = new Pilot(sending, size);
    } catch (error) {
      player.stop();
      return fail(error);
    }
    let playing: Course | null = null;
    function observe(reading: Reading | null): void {
      pilot.observe(reading, now());
      if (pilot.course === playing || !size) return;
      playing = pilot.course;
      const { layout, area } = playing;
      const room = { width: area.width, height: area.height };
      player?.play({ layout, size, area, purpose: () => ({ face: { room, ...pilot.feedback } }) });
    }
    current.current = { pilot, observe };
    observe(null);
    const timer = setInterval(() => {
      observe(null);
      const { course, ownAim, reply, answer, isLiningUp } = pilot;
      setFlight({ speed: course.speed, ownAim, reply, answer, isLiningUp });
    }, TICK_MS);
    return () => {
      clearInterval(timer);
      current.current = null;
    };
  }, [player, size, sending]);

  return [(reading) => current.current?.observe(reading), flight, hasShown];
}
