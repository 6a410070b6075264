import { type RefObject, useEffect, useEffectEvent, useState } from 'react';
import { flushSync } from 'react-dom';
import { Player, type PlayerEvents } from './player.ts';

/** Null until the canvas has been mounted. */
export function usePlayer(canvas: RefObject<HTMLCanvasElement | null>, events: PlayerEvents): Player | null {
  const [player, setPlayer] = useState<Player | null>(null);
  const onShown = useEffectEvent(events.onShown);
  const onFailure = useEffectEvent(events.onFailure);
  useEffect(() => {
    // `flushSync` removes the “Preparing” overlay before the browser paints the first frame.
    const created = new Player(canvas.current as HTMLCanvasElement, {
      onShown: () => flushSync(onShown),
      onFailure,
    });
    setPlayer(created);
    return () => created.close();
  }, [canvas]);
  return player;
}
