import { type ReactNode, useEffect, useMemo, useState } from 'react';
import { drawBytes } from '../../../../core/qr/draw.ts';
import { versionFor } from '../../../../core/qr/template.ts';
import type { Result } from '../../../contract/requests.ts';
import { CodeImage } from '../../shared/components/CodeImage.tsx';
import { Dialog } from '../../shared/components/Dialog.tsx';
import { useActivity } from '../../shared/use-activity.ts';

/** The codes change slowly because these formats have no repair, so a missed code costs a whole loop. */
const CODE_MS = 250;
const DIALOG_CHROME_PIXELS = 220;

/** Shows another format's codes one after another, in a loop. */
export function CodeSlideshow({
  codes,
  level,
  onClose,
}: Result<'foreign.codes'> & { onClose(): void }): ReactNode {
  const [index, setIndex] = useState(0);
  const code = useMemo(
    () => drawBytes(codes[index], versionFor(codes[0].length, level) as number, level),
    [codes, level, index],
  );
  useActivity(true);
  useEffect(() => {
    const timer = setInterval(() => setIndex((shown) => (shown + 1) % codes.length), CODE_MS);
    return () => clearInterval(timer);
  }, [codes]);
  return (
    <Dialog
      title={codes.length > 1 ? `Code ${index + 1} of ${codes.length}` : 'Show this to the other camera'}
      onCancel={onClose}
    >
      <CodeImage
        code={code}
        side={Math.min(innerHeight - DIALOG_CHROME_PIXELS, 660)}
        label="A QR code for the receiving camera"
      />
    </Dialog>
  );
}
