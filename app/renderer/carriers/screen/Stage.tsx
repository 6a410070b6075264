import { Maximize, Minimize, Pause, Play, X } from 'lucide-react';
import { type KeyboardEvent, type ReactNode, useEffect, useRef, useState } from 'react';
import { clamp } from '../../../../core/bytes.ts';
import { messageOf } from '../../../../core/errors.ts';
import type { Pace } from '../../../../core/screen/cadence.ts';
import type { Layout, Load } from '../../../../core/screen/layout.ts';
import { speedAfter, TRIAL_STEP_SECONDS } from '../../../../core/screen/speed-trial.ts';
import { MAX_SPEED, type SpeedName } from '../../../../core/screen/speeds.ts';
import { changeSettings, useApp } from '../../app-store.ts';
import { Button } from '../../components/Button.tsx';
import { acceptFlicker } from '../../components/flicker.tsx';
import { Notice } from '../../components/Notice.tsx';
import { useActivity } from '../../use-activity.ts';
import { Player } from './player.ts';
import { positionOf, SpeedSlider } from './SpeedSlider.tsx';
import { describeStage } from './stage-status.ts';

const CONTROLS_LINGER_MS = 1500;
const PACE_INTERVAL_MS = 1000;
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
export function Stage({
  load,
  startsTrial,
  onClose,
}: {
  load: Load;
  startsTrial: boolean;
  onClose(): void;
}): ReactNode {
  const dialog = useRef<HTMLDialogElement>(null);
  const stage = useRef<HTMLDivElement>(null);
  const canvas = useRef<HTMLCanvasElement>(null);
  const lingering = useRef<ReturnType<typeof setTimeout>>(undefined);
  const { speed: chosen, flickerAccepted } = useApp((state) => state.settings);
  /** The speed whose turn it is, while each is tried. */
  const [trialSpeed, setTrialSpeed] = useState(startsTrial ? 1 : null);
  const [isShown, setShown] = useState(false);
  const [pace, setPace] = useState<Pace | null>(null);
  const [player, setPlayer] = useState<Player | null>(null);
  const [layout, setLayout] = useState<Layout | null>(null);
  const [failure, setFailure] = useState<string | null>(null);
  const [isPaused, setPaused] = useState(false);
  const [isFullScreen, setFullScreen] = useState(false);
  const [showsControls, setShowsControls] = useState(false);
  const isAnimated = layout?.isStill === false;
  const speed = trialSpeed ?? chosen;
  const isTrial = trialSpeed !== null;
  const isRunning = isShown && !isPaused && flickerAccepted;
  useActivity(!isPaused);

  useEffect(() => {
    dialog.current?.showModal();
    stage.current?.focus();
    const onLayout = (next: Layout): void => {
      setLayout(next);
      setShown(false);
      setFailure(null);
    };
    const created = new Player(canvas.current as HTMLCanvasElement, load, {
      onLayout,
      onShown: () => setShown(true),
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
    if (player && area)
      return watchSize(area, () => player.configure(speed, area.getBoundingClientRect(), isTrial));
  }, [player, speed, isTrial]);

  useEffect(() => {
    if (trialSpeed === null || !isRunning) return;
    const timer = setTimeout(() => setTrialSpeed(speedAfter(trialSpeed)), 1000 * TRIAL_STEP_SECONDS);
    return () => clearTimeout(timer);
  }, [trialSpeed, isRunning]);

  useEffect(() => {
    const timer = setInterval(() => setPace(player?.pace ?? null), PACE_INTERVAL_MS);
    return () => clearInterval(timer);
  }, [player]);

  useEffect(() => {
    if (player) player.isPaused = isPaused || !flickerAccepted;
  }, [player, isPaused, flickerAccepted]);

  // Here rather than at the start, because a still code becomes an animation if the speed drops.
  useEffect(() => {
    if (isAnimated && !flickerAccepted)
      void acceptFlicker().then((isAccepted) => isAccepted || dialog.current?.close());
  }, [isAnimated, flickerAccepted]);

  function choose(next: SpeedName): void {
    setTrialSpeed(null);
    changeSettings({ speed: next });
  }

  function toggleFullScreen(): unknown {
    stage.current?.focus();
    return document.fullscreenElement ? document.exitFullscreen() : stage.current?.requestFullscreen();
  }

  function onKeyDown(event: KeyboardEvent): void {
    const { key, target } = event;
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (key === 'f') void toggleFullScreen();
    else if (key === ' ' && !(target instanceof HTMLButtonElement)) setPaused(!isPaused);
    else if (Number(key) >= 1 && Number(key) <= MAX_SPEED) choose(Number(key));
    else if (key in SPEED_STEPS) choose(clamp(positionOf(speed) + SPEED_STEPS[key], 1, MAX_SPEED));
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
          <SpeedSlider speed={speed} onChange={choose} />
          <span className="grow muted" role="status">
            {isPaused ? 'Paused' : layout && describeStage(layout, load, pace, isTrial)}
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
