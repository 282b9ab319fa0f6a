# Prints the fenced blocks of a Markdown page that are marked with `language`. For C, diagnostics point at the page.
/^```/ {
    inside = $0 == "```" language
    if (inside && language == "c")
        printf "#line %d \"%s\"\n", FNR + 1, FILENAME
    next
}
inside
