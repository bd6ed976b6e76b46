// What each camera was given and holds: the lease on a camera, drift, adoption and installing the agent.
export { pathOf, type Content, type ContentChange, type Source } from './content/content.ts';
export { DeployedSecrets } from './content/deployed-secrets.ts';
export { FileContents } from './content/file-contents.ts';
export { FixedValues } from './content/fixed-values.ts';
export { HeldTemplates } from './content/held-templates.ts';
export { TaskHistory } from './content/task-history.ts';
export { DeploymentsModule } from './deployments.module.ts';
export { Deployments } from './deployments.ts';
export { DriftWatch } from './drift/drift-watch.ts';
export { isExpectedUnmanaged, readDrift } from './drift/drift.ts';
export { HeartbeatDrift } from './drift/heartbeat-drift.ts';
export { DeploymentQueue, type DeploymentOrder } from './execution/deployment-queue.ts';
export { DeploymentWorker } from './execution/deployment-worker.ts';
export { withdrawQueued } from './execution/queued.ts';
export { ACTIVE_STATES, hasEnded } from './execution/transitions.ts';
export { MOVED_ON_BY } from './lineage.ts';
export {
  AS_DEPLOYED,
  DesiredState,
  WITH_TODAYS_VALUES,
  type AssignmentChange,
} from './planning/desired-state.ts';
export type { Desired } from './planning/desired.ts';
export { Targets } from './planning/targets.ts';
