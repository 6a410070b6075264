import { type ReactNode, useRef, useState } from 'react';
import { fromUtf8 } from '../../../core/bytes.ts';
import { looksLikeKeyCard } from '../../../core/identity/key-text.ts';
import type { Reading } from '../../../core/qr/image.ts';
import { Dialog } from '../components/Dialog.tsx';
import { Notice } from '../components/Notice.tsx';
import { Camera } from '../receive/Camera.tsx';

const SECOND_TRY_INTERVAL_MS = 700;

/** zxing's JavaScript port reads the odd code that its WebAssembly cousin misses, but slowly. */
async function secondTry(video: HTMLVideoElement): Promise<string> {
  const { BrowserQRCodeReader } = await import('@zxing/browser');
  try {
    return new BrowserQRCodeReader().decode(video).getText();
  } catch {
    return '';
  }
}

/** Watches the camera until it sees a public key. */
export function PairingDialog({ close }: { close(card: string | null): void }): ReactNode {
  const [isOn, setOn] = useState(true);
  const [seesOtherCode, setSeesOtherCode] = useState(false);
  const lastTry = useRef(performance.now());

  async function onReading({ codes }: Reading, video: HTMLVideoElement): Promise<void> {
    const texts = codes.map((code) => fromUtf8(code.bytes) ?? '');
    if (codes.length > 0) setSeesOtherCode(true);
    else if (performance.now() - lastTry.current > SECOND_TRY_INTERVAL_MS) {
      lastTry.current = performance.now();
      texts.push(await secondTry(video));
    }
    const card = texts.find(looksLikeKeyCard);
    if (card) close(card);
  }

  return (
    <Dialog title="Scan a public key" onCancel={() => close(null)}>
      <Camera isOn={isOn} onSwitch={setOn} onReading={onReading}>
        <Notice tone={seesOtherCode ? 'warn' : 'info'}>
          {seesOtherCode && 'That code is not a public key. '}Open Keys on the other computer, and point the
          camera at its code.
        </Notice>
      </Camera>
    </Dialog>
  );
}
