import type { ReactNode } from 'react';
import { PageCard } from '../page/PageCard.tsx';
import { ContactsCard } from './ContactsCard.tsx';
import { OwnKeyCard } from './OwnKeyCard.tsx';

export function KeysView(): ReactNode {
  return (
    <>
      <OwnKeyCard />
      <ContactsCard />
      <PageCard />
    </>
  );
}
