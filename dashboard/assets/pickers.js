// A picker in the bar closes as a menu does: on a choice, a click elsewhere, or Escape.
document.addEventListener("click", (event) => {
  for (const picker of document.querySelectorAll(".picker[open]")) {
    if (!picker.querySelector("summary").contains(event.target)) picker.open = false;
  }
});

document.addEventListener("keydown", (event) => {
  const picker = event.key === "Escape" && document.querySelector(".picker[open]");
  if (picker) {
    picker.open = false;
    picker.querySelector("summary").focus();
  }
});
