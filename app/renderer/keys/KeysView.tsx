import type { ReactNode } from 'react';
import { PageCard } from '../page/PageCard.tsx';
import { ContactsCard } from './ContactsCard.tsx';
import { OwnKeyCard } from './OwnKeyCard.tsx';

export function KeysView(): ReactNode {
  return (
    <div className="halves">
      <OwnKeyCard />
      <ContactsCard />
      <PageCard />
    </div>
  );
}
