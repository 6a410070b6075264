import { FlaskConical } from 'lucide-react';
import { type ReactNode, useEffect, useState } from 'react';
import type { Reading } from '../../../core/qr/image.ts';
import { Advisor } from '../../../core/screen/advice.ts';
import { alertOf, useApp } from '../app-store.ts';
import { onlookers } from '../carriers/registry.ts';
import { call } from '../client.ts';
import { Button } from '../components/Button.tsx';
import { Notice } from '../components/Notice.tsx';
import { useActivity } from '../use-activity.ts';
import { Camera } from './Camera.tsx';
import { useReceive } from './receive-store.ts';
import { openSimulatedCamera } from './simulated-stream.ts';

/** Slow enough to be read. */
const ADVICE_INTERVAL_MS = 700;
const TONES = { waiting: 'info', problem: 'warn', good: 'good' } as const;

async function deliverCodes({ codes }: Reading): Promise<void> {
  if (
    codes.length > 0 &&
    (await call('receive.codes', { codes: codes.map((code) => code.bytes) })).hasNewForeign
  )
    onlookers.studySoon();
}

/** The camera that feeds the inbox, with advice on aiming it. */
export function LiveCamera(): ReactNode {
  const { isCameraOn: isOn, isSimulated, sampleId } = useReceive();
  const latest = useApp((state) => state.inbox.transfers[0]);
  const knowsForeign = onlookers.useCount() > 0;
  const [advisor] = useState(() => new Advisor());
  const [advice, setAdvice] = useState(() => advisor.advise());
  useActivity(isOn && !latest?.isComplete, latest ? latest.bytesHeld / latest.size : null);

  useEffect(() => {
    if (!isOn) return;
    const timer = setInterval(() => setAdvice(advisor.advise(knowsForeign)), ADVICE_INTERVAL_MS);
    return () => clearInterval(timer);
  }, [advisor, isOn, knowsForeign]);

  useEffect(() => {
    if (isOn) useReceive.setState({ intakeStartedAt: Date.now() });
  }, [isOn]);

  const isSampleHere = isSimulated && latest?.id === sampleId && latest?.isComplete;
  useEffect(() => {
    if (isSampleHere) useReceive.setState({ isCameraOn: false, isSimulated: false });
  }, [isSampleHere]);

  function onReading(reading: Reading): void {
    advisor.observe(reading, performance.now() / 1000);
    deliverCodes(reading).catch(alertOf);
  }

  const isAllHere = latest?.isComplete && Date.now() - latest.announcedAt < 2 * ADVICE_INTERVAL_MS;
  return (
    <Camera
      isOn={isOn}
      onSwitch={(isCameraOn) => useReceive.setState({ isCameraOn, isSimulated: false })}
      simulate={isSimulated ? openSimulatedCamera : undefined}
      offer={
        <Button
          icon={FlaskConical}
          onClick={() => useReceive.setState({ isCameraOn: true, isSimulated: true, sampleId: undefined })}
        >
          Run a self-test
        </Button>
      }
      onReading={onReading}
    >
      {isSimulated ? (
        <Notice tone="info">
          Self-test: a sample is being sent to this computer through a simulated screen and webcam.
        </Notice>
      ) : isAllHere ? (
        <Notice tone="good">It is all here. The sender can stop.</Notice>
      ) : (
        <Notice tone={TONES[advice.tone]}>{advice.text}</Notice>
      )}
    </Camera>
  );
}
