import { Button } from '@mantine/core';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { Page } from './page.tsx';
import { Empty } from './states.tsx';

export function NotFound(): ReactNode {
  return (
    <Page title="Not found">
      <Empty title="This page does not exist">
        <Button component={Link} href="/" variant="default">
          Go to the overview
        </Button>
      </Empty>
    </Page>
  );
}
