/** The manifest that ships. VS Code wants the languages repeated in several places; they are filled in here. */
export function completeManifest(source) {
  const manifest = globalThis.structuredClone(source);
  const { contributes } = manifest;
  const languages = contributes.languages.map(({ id }) => id);

  manifest.activationEvents.push(...languages.map((id) => `onLanguage:${id}`));
  contributes.breakpoints = languages.map((language) => ({ language }));
  contributes.debuggers[0].languages = languages;
  // The debugger runs the buffer as it is, so F5 has no reason to save it.
  contributes.configurationDefaults = Object.fromEntries(
    languages.map((id) => [`[${id}]`, { "debug.saveBeforeStart": "none" }]),
  );

  for (const key of ["scripts", "prettier", "devDependencies"]) delete manifest[key];
  return manifest;
}
