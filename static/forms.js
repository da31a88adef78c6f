// A form ignores a second click while it is being sent.
document.addEventListener("submit", (event) => {
  const form = event.target;
  if (event.defaultPrevented || !form.matches("[method=post i]")) return;
  if (form.ariaBusy) return event.preventDefault();
  form.ariaBusy = "true";
  // No event says that a download has begun, or that the person pressed Stop, so the pause is short.
  // After it, the server answers a repeat with its first reply.
  setTimeout(() => (form.ariaBusy = null), 1500);
});

// After Back, the browser may restore the old page. Submitting its forms again is then deliberate.
addEventListener("pageshow", (event) => {
  if (!event.persisted) return;
  for (const form of document.forms) form.ariaBusy = null;
  for (const key of document.getElementsByName("_once")) key.value = crypto.randomUUID();
});
