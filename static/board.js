// The board refreshes itself, but leaves the holds alone while someone is working in them.
document.addEventListener("htmx:oobBeforeSwap", (event) => {
  const holds = event.detail.target;
  if (holds.matches(":focus-within") || [...holds.querySelectorAll("[name=reason]")].some((input) => input.value)) {
    event.preventDefault();
  }
});
