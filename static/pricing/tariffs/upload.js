// A file that was mended since it was chosen must be chosen again.
document.addEventListener("click", ({ target }) => {
  if (!target.matches("[type=file]")) return;
  target.value = "";
  document.getElementById("preview").replaceChildren();
});
