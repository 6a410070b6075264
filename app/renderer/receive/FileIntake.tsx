import { Images } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { plural, quote } from '../../../core/text.ts';
import type { JobOptions } from '../../contract/model.ts';
import type { ReadSummary } from '../../contract/requests.ts';
import { call } from '../client.ts';
import { DropZone, type Offer } from '../components/DropZone.tsx';
import { JobStatus } from '../components/JobStatus.tsx';
import { NoteList, Notice } from '../components/Notice.tsx';
import { useJob } from '../use-job.ts';
import { deliverCodes } from './LiveCamera.tsx';
import { readByPlaying } from './play-video.ts';

async function playVideos(files: File[], summary: ReadSummary, job: JobOptions): Promise<void> {
  for (const file of files.filter(({ type }) => type.startsWith('video/'))) {
    const wasPlayed = await readByPlaying(
      file,
      (reading) => {
        summary.framesRead++;
        summary.codes += reading.codes.length;
        summary.packets += reading.codes.length;
        return deliverCodes(reading);
      },
      job,
    );
    if (wasPlayed)
      summary.failures = summary.failures.filter((failure) => !failure.includes(quote(file.name).slice(1)));
  }
}

function Outcome({ summary: { framesRead, codes, packets, failures } }: { summary: ReadSummary }): ReactNode {
  if (packets > 0)
    return (
      <Notice tone="info">
        Read {plural(packets, 'packet')}
        {framesRead > 0 && ` from ${plural(framesRead, 'image')}`}.
      </Notice>
    );
  if (codes > 0)
    return <Notice tone="warn">Found {plural(codes, 'QR code')}, but none made by Aldis.</Notice>;
  return (
    failures.length === 0 && (
      <Notice tone="warn">No QR code could be read in {plural(framesRead, 'image')}.</Notice>
    )
  );
}

/** Feeds the inbox from files. */
export function FileIntake(): ReactNode {
  const job = useJob();
  const [summary, setSummary] = useState<ReadSummary | null>(null);

  const read = (offer: Offer): unknown =>
    job.start('Reading', async (options) => {
      setSummary(null);
      const { paths, release } = await offer.locate(options);
      const result = await call('receive.files', { paths }, options).finally(release);
      if (result.needsPlayer) await playVideos(offer.files, result, options);
      setSummary(result);
    });

  return (
    <>
      <DropZone
        isCompact
        icon={Images}
        title="Or drop files here"
        hint="Videos, photos, scans, PDFs, pictures and .aldis files"
        onOffer={read}
      />
      <JobStatus job={job} />
      {summary && (
        <>
          <Outcome summary={summary} />
          {summary.failures.slice(0, 5).map((failure) => (
            <Notice key={failure} tone="bad">
              {failure}
            </Notice>
          ))}
          <NoteList notes={[...summary.failures.slice(5), ...summary.notes]} />
        </>
      )}
    </>
  );
}
