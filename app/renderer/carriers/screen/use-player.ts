import { type RefObject, useEffect, useEffectEvent, useState } from 'react';
import { flushSync } from 'react-dom';
import { Player, type PlayerEvents } from './player.ts';

/** Null until the canvas is there. */
export function usePlayer(canvas: RefObject<HTMLCanvasElement | null>, events: PlayerEvents): Player | null {
  const [player, setPlayer] = useState<Player | null>(null);
  const onShown = useEffectEvent(events.onShown);
  const onFailure = useEffectEvent(events.onFailure);
  useEffect(() => {
    // At once, so that nothing which said “preparing” lies over the first frame.
    const created = new Player(canvas.current as HTMLCanvasElement, {
      onShown: () => flushSync(onShown),
      onFailure,
    });
    setPlayer(created);
    return () => created.close();
  }, [canvas]);
  return player;
}
