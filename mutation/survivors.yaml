# The mutants that `railhil conform` does not kill. `make mutation` drafts an entry for each new one.
#
# class   equivalent   no input can tell it from the sound unit
#         allowed      it differs, but breaks no requirement
#         missed       it breaks a requirement, and counts against the score
