# Turns the output of `pbdp COMMAND --help` into a subsection of the manual page.

function roff(text) {
    gsub(/\\/, "\\\\e", text)
    gsub(/-/, "\\-", text)
    gsub(/'/, "\\(aq", text)
    while (sub(/`/, "\\fB", text)) {
        sub(/`/, "\\fR", text)
    }
    return "\\&" text
}

NR == 1 {
    colon = index($0, ": ")
    print ".SS " roff(substr($0, 1, colon - 1))
    print roff(toupper(substr($0, colon + 2, 1)) substr($0, colon + 3) ".")
    next
}

/^$/ {
    paragraph_ended = 1
    next
}

/^(Usage:|      ) pbdp / {
    print (paragraph_ended ? ".PP" : ".br")
    print "\\fB" roff(substr($0, 8)) "\\fR"
    paragraph_ended = 0
    next
}

# An option's value follows it after one space; its explanation stands further off.
/^  --/ {
    match($0, /^  --[^ ]+( [^ ]+)?/)
    explanation = substr($0, RLENGTH + 1)
    value = (substr($0, length($1) + 4, 1) == " ") ? "" : " \\fI" roff($2) "\\fR"
    sub(/^ +/, "", explanation)
    print ".TP\n\\fB" roff($1) "\\fR" value "\n" roff(explanation)
    next
}

{
    if (paragraph_ended) {
        print ".PP"
    } else if (/^ /) {
        print ".br"
    }
    paragraph_ended = 0
    print roff($0)
}
