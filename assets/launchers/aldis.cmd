@echo off
rem The aldis command: the app's own binary, run as Node.
setlocal
set ELECTRON_RUN_AS_NODE=1
"%~dp0..\Aldis.exe" "%~dp0..\resources\app\dist\aldis.js" %*
exit /b %ERRORLEVEL%
