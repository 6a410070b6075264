import type { DisplayRates } from '../../../../core/screen/frame-pacer.ts';
import { expectedSeconds, type Layout, type ParcelSize } from '../../../../core/screen/layout.ts';
import { formatDuration } from '../../../../core/text.ts';

export function describeStage(
  layout: Layout,
  parcel: ParcelSize,
  pace: DisplayRates | null,
  isTrial: boolean,
): string {
  if (layout.isStill) return 'One still code holds it all.';
  if (isTrial) return 'Trying each speed. When the receiver names the best, choose it here.';
  const { fps = layout.fps, refreshHz = 60, achievedFps = null } = pace ?? {};
  if (achievedFps !== null)
    return `This computer cannot keep up: it shows ${Math.round(achievedFps)} of ${Math.round(fps)} frames a second.`;
  const slowed =
    fps < 0.9 * layout.fps
      ? ` A ${Math.round(refreshHz)} Hz display allows ${Math.round(fps)} frames a second.`
      : '';
  const seconds = expectedSeconds({ ...layout, fps: slowed ? fps : layout.fps }, parcel);
  const until =
    layout.speed === 'film' ? 'Film it for longer than that.' : 'Stop when the receiver says Verified.';
  return `About ${formatDuration(seconds)}. ${until}${slowed}`;
}
