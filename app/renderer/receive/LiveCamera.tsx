import { ArrowLeftRight, FlaskConical } from 'lucide-react';
import { type ReactNode, useEffect, useRef, useState } from 'react';
import { beaconIn } from '../../../core/face/beacon.ts';
import type { Reading } from '../../../core/qr/image.ts';
import { Advisor } from '../../../core/screen/advice.ts';
import { SpeedTrial, type TrialResult } from '../../../core/screen/speed-trial.ts';
import { KeysSeen } from '../../../core/station/keys/keys-seen.ts';
import { alertOf, useApp } from '../app-store.ts';
import { onlookers } from '../carriers/registry.ts';
import { call } from '../client.ts';
import { Button } from '../components/Button.tsx';
import { Notice } from '../components/Notice.tsx';
import { answerFaceToFace } from '../face/AnswerStage.tsx';
import { useActivity, useListing } from '../use-activity.ts';
import { Camera } from './Camera.tsx';
import { deliverCodes } from './deliver-codes.ts';
import { KeyOffer } from './KeyOffer.tsx';
import { useReceive } from './receive-store.ts';
import { openSimulatedCamera } from './simulated-stream.ts';
import { TrialTable } from './TrialTable.tsx';
import { startSelfTest, useSelfTest } from './use-self-test.ts';
import { useSuggestedPicture } from './use-suggested-picture.ts';

const ADVICE_INTERVAL_MS = 700;
const TONES = { waiting: 'info', problem: 'warn', good: 'good' } as const;

/** The camera that feeds the inbox, with advice on aiming it. */
export function LiveCamera(): ReactNode {
  const { isCameraOn: isOn, isSimulated } = useReceive();
  const [keyInView, setKeyInView] = useState<string | null>(null);
  const keys = useRef(new KeysSeen());
  const latest = useApp((state) => state.inbox.transfers[0]);
  const isEchoing = useApp((state) => state.inbox.isEchoing);
  const knowsForeign = onlookers.useCount() > 0;
  const judges = useRef({ advisor: new Advisor(), trial: new SpeedTrial() });
  const [advice, setAdvice] = useState(() => judges.current.advisor.advise());
  const [trial, setTrial] = useState<TrialResult | null>(null);
  const [isAskedToAnswer, setAskedToAnswer] = useState(false);
  const [track, setTrack] = useState<MediaStreamTrack | null>(null);
  const [suggestion, observeSpeed] = useSuggestedPicture(track);
  const isArriving =
    latest && !latest.isComplete && latest.announcedAt > useReceive.getState().intakeStartedAt;
  useActivity(isOn && !latest?.isComplete, latest ? latest.bytesHeld / latest.size : null);

  useEffect(() => {
    function judge(): void {
      setAdvice(judges.current.advisor.advise(knowsForeign));
      setTrial(judges.current.trial.result);
    }
    if (!isOn) judges.current = { advisor: new Advisor(), trial: new SpeedTrial() };
    if (!isOn) keys.current = new KeysSeen();
    if (!isOn) setKeyInView(null);
    if (!isOn) setAskedToAnswer(false);
    judge();
    const timer = isOn ? setInterval(judge, ADVICE_INTERVAL_MS) : undefined;
    return () => clearInterval(timer);
  }, [isOn, knowsForeign]);

  useEffect(() => {
    if (!isOn) return;
    useReceive.setState({ intakeStartedAt: Date.now() });
    call('receive.prepare', {}).catch(alertOf);
  }, [isOn]);

  useSelfTest();
  useListing(
    isOn ? (isSimulated ? 'Self-test' : 'Camera on') : null,
    isArriving ? latest.bytesHeld / latest.size : null,
  );

  function onFrame(reading: Reading | null, seconds: number): void {
    judges.current.advisor.observe(reading, seconds);
    judges.current.trial.observe(reading, seconds);
  }

  function onReading(reading: Reading): void {
    observeSpeed(reading);
    for (const { bytes } of reading.codes) keys.current.addCode(bytes);
    // It stays after the code has left the picture, since the user must turn away to answer it.
    if (keys.current.keys.length > 0) setKeyInView(keys.current.keys.at(-1)?.text ?? null);
    if (reading.codes.some(({ bytes }) => beaconIn(bytes))) setAskedToAnswer(true);
    deliverCodes(reading).then((hasForeign) => hasForeign && onlookers.studySoon(), alertOf);
  }

  const faceToFace = (
    <Button icon={ArrowLeftRight} onClick={answerFaceToFace}>
      Face to face
    </Button>
  );
  const isAllHere = latest?.isComplete && Date.now() - latest.announcedAt < 2 * ADVICE_INTERVAL_MS;
  return (
    <Camera
      isOn={isOn}
      onSwitch={(isCameraOn) => useReceive.setState({ isCameraOn, isSimulated: false })}
      simulate={isSimulated ? openSimulatedCamera : undefined}
      offer={
        <>
          {faceToFace}
          <Button icon={FlaskConical} onClick={startSelfTest}>
            Run a self-test
          </Button>
        </>
      }
      suggestion={suggestion}
      onReading={onReading}
      onFrame={onFrame}
      onTrack={setTrack}
    >
      {isSimulated ? (
        <Notice tone="info">
          Self-test: a sample is being sent to this computer through a simulated screen and webcam.
        </Notice>
      ) : isAllHere ? (
        <Notice tone="good">It is all here. The sender can stop.</Notice>
      ) : isEchoing ? (
        <Notice tone="good">You have dealt with this one. The sender can stop.</Notice>
      ) : trial ? (
        <TrialTable result={trial} />
      ) : (
        <Notice tone={TONES[advice.tone]}>{advice.text}</Notice>
      )}
      {keyInView && <KeyOffer text={keyInView} />}
      {isAskedToAnswer && (
        <div className="row">
          <span className="grow">
            The sender is watching for a reply, which would let it set its own speed.
          </span>
          {faceToFace}
        </div>
      )}
    </Camera>
  );
}
