import { ArrowLeftRight, FlaskConical } from 'lucide-react';
import { type ReactNode, useEffect, useRef, useState } from 'react';
import { beaconIn } from '../../../../core/face/beacon.ts';
import type { Reading } from '../../../../core/qr/image.ts';
import { CameraAdvisor } from '../../../../core/screen/advice.ts';
import { SpeedTrial, type TrialResult, trialAdvice } from '../../../../core/screen/speed-trial.ts';
import { FoundKeys } from '../../../../core/station/keys/found-keys.ts';
import { formatBytes } from '../../../../core/text.ts';
import { CameraPreview } from '../../camera/CameraPreview.tsx';
import { deliverCodes } from '../../camera/deliver-codes.ts';
import { codeObservers } from '../../carriers/registry.ts';
import { receiveFaceToFace } from '../../carriers/screen/face/ReceiveStage.tsx';
import { call } from '../../client.ts';
import { showAlert, useApp } from '../../shared/app-store.ts';
import { Button } from '../../shared/components/Button.tsx';
import { Notice } from '../../shared/components/Notice.tsx';
import { useReceive } from '../../shared/receiving/receive-store.ts';
import { useActivity, useSidebarEntry } from '../../shared/use-activity.ts';
import { PairingPrompt } from './PairingPrompt.tsx';
import { openSimulatedCamera, startSelfTest, useSelfTest } from './self-test.tsx';

const ADVICE_INTERVAL_MS = 700;
const TONES = { waiting: 'info', problem: 'warn', good: 'good' } as const;

/** What each speed gave while the sender stepped through them. */
function TrialTable({ result }: { result: TrialResult }): ReactNode {
  const { rates, best, isComplete } = result;
  const steps = rates.map((rate, i) => ({ speed: i + 1, rate }));
  return (
    <Notice tone={isComplete && best ? 'good' : 'info'}>
      <strong>{trialAdvice(result)}</strong>
      <ol className="trial" aria-label="Measured rates">
        {steps.map(({ speed, rate }) => (
          <li key={speed} className={speed === best ? 'best' : ''}>
            <span>Speed {speed}</span>{' '}
            {rate === null ? '…' : rate === 0 ? 'nothing' : `${formatBytes(rate)}/s`}
          </li>
        ))}
      </ol>
    </Notice>
  );
}

function newAnalysers(): { advisor: CameraAdvisor; trial: SpeedTrial; keys: FoundKeys } {
  return { advisor: new CameraAdvisor(), trial: new SpeedTrial(), keys: new FoundKeys() };
}

/** The camera that feeds the inbox, with advice on aiming it. */
export function ReceiveCamera(): ReactNode {
  const { isCameraOn, isSimulated } = useReceive();
  const [keyInView, setKeyInView] = useState<string | null>(null);
  const latest = useApp((state) => state.inbox.transfers[0]);
  const isRepeatOfFinished = useApp((state) => state.inbox.isEchoing);
  const hasForeignFindings = codeObservers.useFindingCount() > 0;
  const analysers = useRef(newAnalysers());
  const [advice, setAdvice] = useState(() => analysers.current.advisor.advise());
  const [trial, setTrial] = useState<TrialResult | null>(null);
  const [isAskedToAnswer, setAskedToAnswer] = useState(false);
  const isArriving =
    latest && !latest.isComplete && latest.announcedAt > useReceive.getState().receivingStartedAt;
  useActivity(isCameraOn && !latest?.isComplete, latest ? latest.bytesHeld / latest.size : null);

  useEffect(() => {
    function updateAdvice(): void {
      setAdvice(analysers.current.advisor.advise(hasForeignFindings));
      setTrial(analysers.current.trial.result);
    }
    if (!isCameraOn) {
      analysers.current = newAnalysers();
      setKeyInView(null);
      setAskedToAnswer(false);
    }
    updateAdvice();
    const timer = isCameraOn ? setInterval(updateAdvice, ADVICE_INTERVAL_MS) : undefined;
    return () => clearInterval(timer);
  }, [isCameraOn, hasForeignFindings]);

  useEffect(() => {
    if (!isCameraOn) return;
    useReceive.setState({ receivingStartedAt: Date.now() });
    call('receive.prepare', {}).catch(showAlert);
  }, [isCameraOn]);

  useSelfTest();
  useSidebarEntry(
    isCameraOn ? (isSimulated ? 'Self-test' : 'Camera on') : null,
    isArriving ? latest.bytesHeld / latest.size : null,
  );

  function onFrame(reading: Reading | null, seconds: number): void {
    analysers.current.advisor.observe(reading, seconds);
    analysers.current.trial.observe(reading, seconds);
  }

  function onReading(reading: Reading): void {
    const { keys } = analysers.current;
    for (const { bytes } of reading.codes) keys.addCode(bytes);
    // The prompt stays after the key has left the picture, because the user must turn away to answer it.
    if (keys.keys.length > 0) setKeyInView(keys.keys.at(-1)?.text ?? null);
    if (reading.codes.some(({ bytes }) => beaconIn(bytes))) setAskedToAnswer(true);
    deliverCodes(reading).then((hasForeign) => hasForeign && codeObservers.examineSoon(), showAlert);
  }

  const faceToFace = (
    <Button icon={ArrowLeftRight} onClick={receiveFaceToFace}>
      Face to face
    </Button>
  );
  const isAllHere = latest?.isComplete && Date.now() - latest.announcedAt < 2 * ADVICE_INTERVAL_MS;
  return (
    <CameraPreview
      isOn={isCameraOn}
      onSwitch={(isOn) => useReceive.setState({ isCameraOn: isOn, isSimulated: false })}
      simulate={isSimulated ? openSimulatedCamera : undefined}
      extraButtons={
        <>
          {faceToFace}
          <Button icon={FlaskConical} onClick={startSelfTest}>
            Run a self-test
          </Button>
        </>
      }
      adaptsToSender
      onReading={onReading}
      onFrame={onFrame}
    >
      {isSimulated ? (
        <Notice tone="info">
          Self-test: a sample is being sent to this computer through a simulated screen and webcam.
        </Notice>
      ) : isAllHere ? (
        <Notice tone="good">It is all here. The sender can stop.</Notice>
      ) : isRepeatOfFinished ? (
        <Notice tone="good">You have dealt with this one. The sender can stop.</Notice>
      ) : trial ? (
        <TrialTable result={trial} />
      ) : (
        <Notice tone={TONES[advice.tone]}>{advice.text}</Notice>
      )}
      {keyInView && <PairingPrompt text={keyInView} />}
      {isAskedToAnswer && (
        <div className="row">
          <span className="grow">
            The sender is watching for a reply, which would let it set its own speed.
          </span>
          {faceToFace}
        </div>
      )}
    </CameraPreview>
  );
}
