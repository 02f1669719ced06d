@echo off
rem For scripts that name this file. The launcher is fencewatch.exe.
"%~dp0fencewatch.exe" %*
exit /b %ERRORLEVEL%
