/** A setting that a restore leaves: the last camera whose login an external broker has been given, or ''. */
export const LOGINS_DUE = 'brokerLoginsDueAfter';
