import { type ReactNode, useRef, useState } from 'react';
import { fromUtf8 } from '../../../../core/bytes.ts';
import { looksLikeKeyCard } from '../../../../core/identity/key-text.ts';
import type { Reading } from '../../../../core/qr/image.ts';
import { CameraPreview } from '../../camera/CameraPreview.tsx';
import { Dialog } from '../../shared/components/Dialog.tsx';
import { Notice } from '../../shared/components/Notice.tsx';
import { portablePage } from '../../shared/environment.ts';

const FALLBACK_INTERVAL_MS = 700;

/** The fallback reader. zxing's JavaScript port is slow, but reads some codes that Aldis's reader misses. */
async function readWithZxingJs(video: HTMLVideoElement): Promise<string> {
  const { BrowserQRCodeReader } = await import('./zxing-library.ts');
  try {
    return new BrowserQRCodeReader().decode(video).getText();
  } catch {
    // zxing throws whenever it finds no code.
    return '';
  }
}

/** Watches the camera until it sees a public key. */
export function PairingDialog({ close }: { close(card: string | null): void }): ReactNode {
  const [isOn, setOn] = useState(true);
  const [seesOtherCode, setSeesOtherCode] = useState(false);
  const lastFallbackAt = useRef(performance.now());

  async function onReading({ codes }: Reading, video: HTMLVideoElement): Promise<void> {
    const texts = codes.map((code) => fromUtf8(code.bytes) ?? '');
    if (codes.length > 0) setSeesOtherCode(true);
    else if (!portablePage && performance.now() - lastFallbackAt.current > FALLBACK_INTERVAL_MS) {
      lastFallbackAt.current = performance.now();
      texts.push(await readWithZxingJs(video));
    }
    const card = texts.find(looksLikeKeyCard);
    if (card) close(card);
  }

  return (
    <Dialog title="Scan a public key" onCancel={() => close(null)}>
      <CameraPreview isOn={isOn} onSwitch={setOn} onReading={onReading}>
        <Notice tone={seesOtherCode ? 'warn' : 'info'}>
          {seesOtherCode && 'That code is not a public key. '}Open Keys on the other computer, and point the
          camera at its code.
        </Notice>
      </CameraPreview>
    </Dialog>
  );
}
