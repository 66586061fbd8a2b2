"""An onboard unit and an encoder in portable C99. `railhil firmware export` writes them out."""
