import { Play } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { expectedSeconds, layoutFor } from '../../../../core/screen/layout.ts';
import { speedOf } from '../../../../core/screen/speeds.ts';
import type { ParcelSummary } from '../../../../core/station/model.ts';
import { formatDuration } from '../../../../core/text.ts';
import { useApp } from '../../app-store.ts';
import { Button } from '../../components/Button.tsx';
import { SpeedSlider } from './SpeedSlider.tsx';
import { Stage } from './Stage.tsx';

export function ScreenPanel({ parcel }: { parcel: ParcelSummary }): ReactNode {
  const speed = useApp((state) => state.settings.speed);
  const [isShowing, setShowing] = useState(false);
  const layout = layoutFor(
    speed,
    { width: screen.width * devicePixelRatio, height: screen.height * devicePixelRatio },
    parcel,
  );
  return (
    <div className="stack">
      <p className="muted">
        Open Receive on the other computer and point its camera at this screen. It will tell you if you can go
        faster.
      </p>
      <div className="row">
        <SpeedSlider />
        <span className="muted">{speedOf(speed).meantFor}</span>
      </div>
      <div className="row">
        <Button kind="primary" icon={Play} onClick={() => setShowing(true)}>
          Start sending
        </Button>
        <span>
          {layout.isStill
            ? 'It fits in one still code.'
            : `Expect about ${formatDuration(expectedSeconds(layout, parcel))} in full screen.`}
        </span>
      </div>
      {isShowing && <Stage load={parcel} onClose={() => setShowing(false)} />}
    </div>
  );
}
