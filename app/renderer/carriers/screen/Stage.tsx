import { Maximize, Minimize, Pause, Play, X } from 'lucide-react';
import { type KeyboardEvent, type ReactNode, useEffect, useRef, useState } from 'react';
import { clamp } from '../../../../core/bytes.ts';
import { messageOf } from '../../../../core/errors.ts';
import { expectedSeconds, type Layout, type Load } from '../../../../core/screen/layout.ts';
import { MAX_SPEED } from '../../../../core/screen/speeds.ts';
import { formatDuration } from '../../../../core/text.ts';
import { changeSettings, useApp } from '../../app-store.ts';
import { Button } from '../../components/Button.tsx';
import { acceptFlicker } from '../../components/flicker.tsx';
import { Notice } from '../../components/Notice.tsx';
import { useActivity } from '../../use-activity.ts';
import { Player } from './player.ts';
import { SpeedSlider } from './SpeedSlider.tsx';

const CONTROLS_LINGER_MS = 1500;
const SPEED_STEPS: Record<string, number> = {
  ArrowRight: 1,
  ArrowUp: 1,
  '+': 1,
  ArrowLeft: -1,
  ArrowDown: -1,
  '-': -1,
};

/** Calls back now, and whenever the element's size in device pixels changes, as on another monitor. */
function watchSize(element: Element, onChange: () => void): () => void {
  const observer = new ResizeObserver(onChange);
  const knowsDevicePixels = 'devicePixelContentBoxSize' in ResizeObserverEntry.prototype;
  observer.observe(element, { box: knowsDevicePixels ? 'device-pixel-content-box' : 'content-box' });
  return () => observer.disconnect();
}

/** The codes, over the whole window. */
export function Stage({ load, onClose }: { load: Load; onClose(): void }): ReactNode {
  const dialog = useRef<HTMLDialogElement>(null);
  const stage = useRef<HTMLDivElement>(null);
  const canvas = useRef<HTMLCanvasElement>(null);
  const lingering = useRef<ReturnType<typeof setTimeout>>(undefined);
  const { speed, flickerAccepted } = useApp((state) => state.settings);
  const [player, setPlayer] = useState<Player | null>(null);
  const [layout, setLayout] = useState<Layout | null>(null);
  const [failure, setFailure] = useState<string | null>(null);
  const [isPaused, setPaused] = useState(false);
  const [isFullScreen, setFullScreen] = useState(false);
  const [showsControls, setShowsControls] = useState(false);
  const isAnimated = layout?.isStill === false;
  useActivity(!isPaused);

  useEffect(() => {
    dialog.current?.showModal();
    stage.current?.focus();
    const onLayout = (next: Layout): void => {
      setLayout(next);
      setFailure(null);
    };
    const created = new Player(canvas.current as HTMLCanvasElement, load, {
      onLayout,
      onFailure: (error) => setFailure(messageOf(error)),
    });
    created.isPaused = true;
    setPlayer(created);
    const onFullScreen = (): void => setFullScreen(Boolean(document.fullscreenElement));
    document.addEventListener('fullscreenchange', onFullScreen);
    return () => {
      document.removeEventListener('fullscreenchange', onFullScreen);
      created.close();
    };
  }, [load]);

  useEffect(() => {
    const area = canvas.current?.parentElement;
    if (player && area) return watchSize(area, () => player.configure(speed, area.getBoundingClientRect()));
  }, [player, speed]);

  useEffect(() => {
    if (player) player.isPaused = isPaused || !flickerAccepted;
  }, [player, isPaused, flickerAccepted]);

  // Here rather than at the start, because a still code becomes an animation if the speed drops.
  useEffect(() => {
    if (isAnimated && !flickerAccepted)
      void acceptFlicker().then((isAccepted) => isAccepted || dialog.current?.close());
  }, [isAnimated, flickerAccepted]);

  function toggleFullScreen(): unknown {
    stage.current?.focus();
    return document.fullscreenElement ? document.exitFullscreen() : stage.current?.requestFullscreen();
  }

  function onKeyDown(event: KeyboardEvent): void {
    const { key, target } = event;
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (key === 'f') void toggleFullScreen();
    else if (key === ' ' && !(target instanceof HTMLButtonElement)) setPaused(!isPaused);
    else if (Number(key) >= 1 && Number(key) <= MAX_SPEED) changeSettings({ speed: Number(key) });
    else if (key in SPEED_STEPS) changeSettings({ speed: clamp(speed + SPEED_STEPS[key], 1, MAX_SPEED) });
    else return;
    event.preventDefault();
  }

  function revealControls(): void {
    setShowsControls(true);
    clearTimeout(lingering.current);
    lingering.current = setTimeout(() => setShowsControls(false), CONTROLS_LINGER_MS);
  }

  return (
    <dialog
      ref={dialog}
      className="stage-dialog"
      aria-label="Sending"
      onClose={onClose}
      onKeyDown={onKeyDown}
      onPointerMove={revealControls}
      onPointerDown={revealControls}
    >
      <div
        ref={stage}
        tabIndex={-1}
        className={`stage ${isFullScreen ? 'full' : ''} ${showsControls || isPaused ? 'with-controls' : ''}`}
      >
        <div className="codes">
          <canvas ref={canvas} role="img" aria-label="QR codes for the receiving camera" />
          {failure && <Notice tone="bad">{failure}</Notice>}
        </div>
        <div className="row controls">
          <SpeedSlider />
          <span className="grow muted" role="status">
            {isPaused
              ? 'Paused'
              : layout?.isStill
                ? 'One still code holds it all.'
                : layout &&
                  `About ${formatDuration(expectedSeconds(layout, load))}. Stop when the receiver says Verified.`}
          </span>
          {isAnimated && (
            <Button icon={isPaused ? Play : Pause} onClick={() => setPaused(!isPaused)}>
              {isPaused ? 'Resume' : 'Pause'} <kbd>Space</kbd>
            </Button>
          )}
          {/* An iPhone has none. */}
          {document.fullscreenEnabled && (
            <Button icon={isFullScreen ? Minimize : Maximize} onClick={toggleFullScreen}>
              {isFullScreen ? 'Leave full screen' : 'Full screen'} <kbd>F</kbd>
            </Button>
          )}
          <Button icon={X} onClick={() => dialog.current?.close()}>
            Stop <kbd>Esc</kbd>
          </Button>
        </div>
      </div>
    </dialog>
  );
}
