// The inventory, variables, and the one way to choose cameras.
export { usualHttpPort } from './camera-edit.ts';
export { CameraSelection, type BriefCamera, type CameraChoice } from './camera-selection.ts';
export { settingsOf } from './camera-settings.ts';
export { stateOf, statesOf } from './camera-state.ts';
export { CameraStore } from './camera-store.ts';
export { CamerasModule } from './cameras.module.ts';
export { clockOffsetSeconds, ContactRecords, isDenial, type Probe } from './contact-records.ts';
export { coveringCameras } from './covering-cameras.ts';
export {
  CALLS_IN,
  callsIn,
  DELIVERY_METHODS,
  fileProtocolOf,
  type DeliveryMethod,
} from './delivery-methods.ts';
export { ENROL } from './enrolment-queue.ts';
export { shownTemplates, type HeldTemplate, type Outdated } from './held-templates.ts';
export { Inventory } from './inventory.ts';
export { cameraCsv } from './lists/camera-csv.ts';
export { exactTerm } from './selector.ts';
export { recordSync, recordSyncOfEach, takeDriftChecks } from './sync-records.ts';
export { chooseValue, groupsOf, setFor, type SetValue, type StoredValues } from './variables/precedence.ts';
export { namesSecret } from './variables/secret-names.ts';
export { VariableStore } from './variables/variable-store.ts';
export { Variables } from './variables/variables.ts';
