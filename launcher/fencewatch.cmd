@echo off
rem For scripts that name this file. The launcher is fencewatch.exe: run that with arguments that you
rem do not control. cmd.exe reads these before this file starts and again below, so only quotation
rem marks, and not carets, keep its operators as text.
setlocal DisableDelayedExpansion
"%~dp0fencewatch.exe" %*
exit /b %ERRORLEVEL%
