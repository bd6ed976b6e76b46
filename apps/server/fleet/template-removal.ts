import { Injectable } from '@nestjs/common';
import type { Actor } from '../access/index.ts';
import { Deployments } from '../deployments/index.ts';
import { Problem } from '../platform/index.ts';
import { Rollouts } from '../rollouts/index.ts';
import { Templates } from '../templates/index.ts';

/** Deletes a template together with its finished rollouts and deployments. The audit trail stays. */
@Injectable()
export class TemplateRemoval {
  constructor(
    private readonly templates: Templates,
    private readonly deployments: Deployments,
    private readonly rollouts: Rollouts,
  ) {}

  delete(actor: Actor, name: string): Promise<void> {
    return this.templates.delete(actor, name, async (templateId, transaction) => {
      const { cameras, unfinished } = await this.deployments.usesOf(templateId, transaction);
      if (cameras > 0) {
        throw new Problem(
          409,
          `${name} is on ${cameras} camera${cameras === 1 ? '' : 's'}. Remove it from the cameras first.`,
          { needs: 'removal' },
        );
      }
      if (unfinished > 0 || (await this.rollouts.hasUnfinished(templateId, transaction))) {
        throw new Problem(409, `A rollout of ${name} has not ended. Wait for it, or stop it.`);
      }
      await this.deployments.deleteOfTemplate(templateId, transaction);
      await this.rollouts.deleteOfTemplate(templateId, transaction);
    });
  }
}
