@rem fwlens-hook.sh, for Windows.
@setlocal
@set limit=
@echo %~3| findstr /r "^[0-9][0-9]*$" >nul && set limit=--budget flash=%~3
@cd /d %1 && call fwlens report %2 --brief --track "%~2.track" 1>&2 && call fwlens check %2 --quiet --fail-on lto-folded %limit% 1>&2
