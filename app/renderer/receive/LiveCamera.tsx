import { type ReactNode, useEffect, useState } from 'react';
import type { Reading } from '../../../core/qr/image.ts';
import { Advisor } from '../../../core/screen/advice.ts';
import { alertOf, useApp } from '../app-store.ts';
import { call } from '../client.ts';
import { Notice } from '../components/Notice.tsx';
import { recogniseSoon, useForeign } from '../interop/foreign-store.ts';
import { useActivity } from '../use-activity.ts';
import { Camera } from './Camera.tsx';
import { useReceive } from './receive-store.ts';

/** Slow enough to be read. */
const ADVICE_INTERVAL_MS = 700;
const TONES = { waiting: 'info', problem: 'warn', good: 'good' } as const;

export async function deliverCodes({ codes }: Reading): Promise<void> {
  if (
    codes.length > 0 &&
    (await call('receive.codes', { codes: codes.map((code) => code.bytes) })).hasNewForeign
  )
    recogniseSoon();
}

/** The camera that feeds the inbox, with advice on aiming it. */
export function LiveCamera(): ReactNode {
  const isOn = useReceive((state) => state.isCameraOn);
  const latest = useApp((state) => state.inbox.transfers[0]);
  const knowsForeign = useForeign((state) => state.findings.length > 0);
  const [advisor] = useState(() => new Advisor());
  const [advice, setAdvice] = useState(() => advisor.advise());
  useActivity(isOn && !latest?.isComplete, latest ? latest.bytesHeld / latest.size : null);

  useEffect(() => {
    if (!isOn) return;
    const timer = setInterval(() => setAdvice(advisor.advise(knowsForeign)), ADVICE_INTERVAL_MS);
    return () => clearInterval(timer);
  }, [advisor, isOn, knowsForeign]);

  function onReading(reading: Reading): void {
    advisor.observe(reading, performance.now() / 1000);
    deliverCodes(reading).catch(alertOf);
  }

  const isAllHere = latest?.isComplete && Date.now() - latest.lastSeen < 2 * ADVICE_INTERVAL_MS;
  return (
    <Camera isOn={isOn} onSwitch={(isCameraOn) => useReceive.setState({ isCameraOn })} onReading={onReading}>
      {isAllHere ? (
        <Notice tone="good">It is all here. The sender can stop.</Notice>
      ) : (
        <Notice tone={TONES[advice.tone]}>{advice.text}</Notice>
      )}
    </Camera>
  );
}
